// What is drawn over an image, in its pixels.
import type { VNode } from 'preact';
import type { Camera } from '../api/types.ts';
import { type Pixel, type Point, project, type Rectangle } from './geometry.ts';
import { OUTLINE_COLOURS, type Outline } from './outlines.ts';

/** A tag's text may be a whole page. */
const MAX_LABEL = 28;

function Label({ at: [x, y], text }: { at: Pixel; text: string }): VNode {
  return (
    <text x={x} y={y} dx="0.3em" dy="-0.4em">
      {text.length > MAX_LABEL ? `${text.slice(0, MAX_LABEL)}…` : text}
    </text>
  );
}

function pathOf(camera: Camera, line: Point[]): string {
  const pixels = line.map((point) => project(camera, point));
  return pixels.map((pixel, index) => (pixel ? `${pixels[index - 1] ? 'L' : 'M'}${pixel.join(' ')}` : '')).join('');
}

export function Outlines({ camera, outlines }: { camera: Camera; outlines: Outline[] }): VNode {
  return (
    <g class={outlines.length > 0 ? 'result' : undefined}>
      {outlines.map(({ kind, lines, label }, index) => {
        const anchor = project(camera, lines[0][0]);
        return (
          <g key={index} class={kind} style={{ color: OUTLINE_COLOURS[kind] }}>
            <path d={lines.map((line) => pathOf(camera, line)).join('')} />
            {label && anchor && <Label at={anchor} text={label} />}
          </g>
        );
      })}
    </g>
  );
}

export function Window({ area, label }: { area: Rectangle; label?: string }): VNode {
  const [x, y] = [area.offset_x - 0.5, area.offset_y - 0.5];
  return (
    <g style={{ color: OUTLINE_COLOURS.region }}>
      <rect x={x} y={y} width={area.width} height={area.height} />
      {label && <Label at={[x, y]} text={label} />}
    </g>
  );
}

export function Dots({ pixels }: { pixels: Pixel[] }): VNode {
  return <path class="dots" d={pixels.map(([x, y]) => `M${x} ${y}h0`).join('')} />;
}

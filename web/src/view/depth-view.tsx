import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Live } from '../api/live.ts';
import type { DepthMap } from '../api/picture.ts';
import { fixed, millimetres, NO_VALUE } from '../ui/format.ts';
import { Facts, Notice } from '../ui/layout.tsx';
import { COLOUR_STOPS, colourise, depthOfCode, type Layer, readingAt, spanOf } from './depth.ts';
import type { Pixel } from './geometry.ts';
import { captionOf, ImageView } from './image-view.tsx';

const GRADIENT = `linear-gradient(90deg, ${COLOUR_STOPS.map((stop) => `rgb(${stop})`)})`;

/** Disparities are named in the matcher's pixels, however much the map was thinned for the page. */
function scaleLabel(map: DepthMap, layer: Layer, value: number): string {
  if (layer === 'confidence') return fixed(value / 255, 2);
  if (layer === 'error') return fixed(value * map.error_step * map.stride, 2, 'px');
  return `${fixed(value * map.disparity_step * map.stride, 1, 'px')} · ${fixed(depthOfCode(map, value), 3, 'm')}`;
}

function Scale({ map, layer, span: [low, high] }: { map: DepthMap; layer: Layer; span: [number, number] }): VNode {
  if (!map.disparity.some(Boolean)) {
    return (
      <Notice tone="warn">
        No pixel has depth. Check the depth range, the exposure, and that the scene has texture.
      </Notice>
    );
  }
  return (
    <div class="scale">
      <div style={{ background: GRADIENT }} />
      {[0, 0.5, 1].map((share) => (
        <span key={share}>{scaleLabel(map, layer, low + share * (high - low))}</span>
      ))}
    </div>
  );
}

function CursorReading({ map, at }: { map: DepthMap; at: Pixel }): VNode {
  const reading = readingAt(map, at);
  const facts = {
    'Cursor depth': reading ? millimetres(reading.point[2]) : 'No depth',
    Error: reading ? `± ${millimetres(reading.error)}` : NO_VALUE,
    Confidence: fixed(reading?.confidence, 2),
    X: millimetres(reading?.point[0]),
    Y: millimetres(reading?.point[1]),
  };
  return <Facts large facts={facts} />;
}

/** One layer of the depth result in false colours, with its scale and the reading under the cursor. */
export function DepthView({ live, layer, waiting }: { live: Live; layer: Layer; waiting: string }): VNode {
  const map = live.picture?.depth;
  // As shares of the image, so that the cursor stays put when the quality changes the map's size.
  const [[across, down], setCursor] = useState<Pixel>([0.5, 0.5]);
  const coloured = useMemo(() => {
    const span = map && spanOf(map, layer);
    return map && span && { span, image: colourise(map, layer, span) };
  }, [map, layer]);
  const { width = 1, height = 1 } = map?.camera ?? {};
  const at: Pixel = [Math.floor(across * width), Math.floor(down * height)];
  const move = ([x, y]: Pixel): void => setCursor([(x + 0.5) / width, (y + 0.5) / height]);
  return (
    <>
      <ImageView
        label={`The ${layer} image`}
        image={coloured?.image}
        fault={live.fault}
        waiting={waiting}
        caption={captionOf(live)}
        cursor={{ at, move }}
      />
      {map && coloured && <Scale map={map} layer={layer} span={coloured.span} />}
      {map && <CursorReading map={map} at={at} />}
    </>
  );
}

import type { VNode } from 'preact';

/** Strokes on a grid of 24. */
const PATHS = {
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  camera: 'M2 7h20v10H2zM5.5 12a2 2 0 1 0 4 0a2 2 0 1 0-4 0M14.5 12a2 2 0 1 0 4 0a2 2 0 1 0-4 0',
  depth: 'M12 3l9 5-9 5-9-5zM3 12l9 5 9-5M3 16l9 5 9-5',
  target: 'M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5M9 12a3 3 0 1 0 6 0a3 3 0 1 0-6 0',
  path: 'M3 19c9 0 1-12 10-12h7M17 4l3 3-3 3',
  board: 'M4 4h16v16H4zM4 9.3h16M4 14.7h16M9.3 4v16M14.7 4v16',
  robot: 'M4 21h10M9 21l-3-9 8-7 4 4M16 13l2-4 4 1',
  plug: 'M9 3v5M15 3v5M6 8h12v4a6 6 0 0 1-12 0zM12 18v3',
  sliders: 'M4 7h16M4 17h16M9 4v6M15 14v6',
  system: 'M4 4h16v7H4zM4 13h16v7H4zM8 7.5h.1M8 16.5h.1',
  book: 'M12 6c-2-2-6-2-9-1v14c3-1 7-1 9 1 2-2 6-2 9-1V5c-3-1-7-1-9 1v14',
  good: 'M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M8 12l3 3 5-6',
  info: 'M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M12 11v5M12 8v.1',
  warn: 'M12 4l9 16H3zM12 10v4M12 17v.1',
  bad: 'M3 12a9 9 0 1 0 18 0a9 9 0 1 0-18 0M9 9l6 6M15 9l-6 6',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  play: 'M7 5l12 7-12 7z',
  plus: 'M12 5v14M5 12h14',
  close: 'M6 6l12 12M18 6L6 18',
  edit: 'M4 20l1-4L16 5l3 3L8 19z',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13',
  undo: 'M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-3',
  theme: 'M20 14A8.5 8.5 0 1 1 10 4a7 7 0 0 0 10 10',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}

import { InputError } from '../../errors.ts';
import { type Board, type BoardLayout, describeBoard } from './board.ts';
import { MAX_MARKERS, markerCount, squareOfMarker } from './charuco.ts';
import { MARKER_CODES } from './marker-codes.ts';

/** Our ChArUco boards carry DICT_4X4 markers, whose cells are the largest. */
const MARKER_SIZE = 4;
/** Cells per square: the marker, its black border and a white one. */
const CHARUCO_CELLS = MARKER_SIZE + 4;
/** Millimetres, landscape. */
const PAPERS = [
  [297, 210],
  [420, 297],
];
const MIN_MARGIN = 12;

/** The pattern as rows of equal cells, `#` for black and `.` for white. */
export function boardBitmap(layout: BoardLayout): string[] {
  if (layout.kind === 'charuco' && markerCount(layout) > MAX_MARKERS) {
    throw new InputError(`a ChArUco board holds at most ${MAX_MARKERS} markers, one in every white square`);
  }
  const cells = layout.kind === 'charuco' ? CHARUCO_CELLS : 1;
  const black = Array.from({ length: cells * (layout.rows + 1) }, (_, y) =>
    Array.from(
      { length: cells * (layout.columns + 1) },
      (_, x) => (Math.floor(x / cells) + Math.floor(y / cells)) % 2 === 0,
    ),
  );
  for (let id = 0; layout.kind === 'charuco' && id < markerCount(layout); id++) {
    const [left, top] = squareOfMarker(layout, id).map((square) => square * cells + 1);
    for (let y = 0; y < MARKER_SIZE + 2; y++) black[top + y].fill(true, left, left + MARKER_SIZE + 2);
    for (let bit = 0; bit < MARKER_SIZE ** 2; bit++) {
      const white = (MARKER_CODES[MARKER_SIZE][id] >> (MARKER_SIZE ** 2 - 1 - bit)) & 1;
      black[top + 1 + Math.floor(bit / MARKER_SIZE)][left + 1 + (bit % MARKER_SIZE)] = !white;
    }
  }
  return black.map((row) => row.map((cell) => (cell ? '#' : '.')).join(''));
}

/** A drawing to scale, on A4 or A3 where it fits. */
export function boardSvg(board: Board): string {
  const round = (value: number): number => Number(value.toFixed(4));
  const [width, height] = [round(1000 * board.width), round(1000 * board.height)];
  const least = [width + 2 * MIN_MARGIN, height + 2 * MIN_MARGIN];
  const [pageWidth, pageHeight] = PAPERS.find(([across, down]) => across >= least[0] && down >= least[1]) ?? least;
  const [left, top] = [round((pageWidth - width) / 2), round((pageHeight - height) / 2)];
  const bitmap = boardBitmap(board);
  const runs = bitmap.flatMap((row, y) =>
    [...row.matchAll(/#+/g)].map((run) => `M${run.index} ${y}h${run[0].length}v1H${run.index}z`),
  );
  const caption =
    `stereogate: ${describeBoard(board)}. Print at 100 %, then measure over all squares: ` +
    `grid_width ${round(board.width)} m, grid_height ${round(board.height)} m.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${pageWidth}mm" height="${pageHeight}mm" viewBox="0 0 ${pageWidth} ${pageHeight}">`,
    `<rect width="${pageWidth}" height="${pageHeight}" fill="#fff"/>`,
    `<path transform="translate(${left} ${top}) scale(${width / bitmap[0].length} ${height / bitmap.length})" d="${runs.join('')}"/>`,
    `<text x="${left}" y="${top + height + 8}" font-family="sans-serif" font-size="2.6" fill="#777">${caption}</text>`,
    '</svg>',
    '',
  ].join('\n');
}

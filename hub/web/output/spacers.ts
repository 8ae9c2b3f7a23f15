/** Of a row that does not wrap. */
export const ROW_HEIGHT = 20;
/** Well under the 17 million pixels at which a browser stops, and small enough to be exact to the pixel. */
const MOST_HEIGHT = 4_000_000;
/** These keep their true height, so that a turn of the wheel never skips lines. */
const NEAR_ROWS = 200;
const NEAR_HEIGHT = NEAR_ROWS * ROW_HEIGHT;

// Rows that are not in the page are stood for by an empty space above, and one below. In a long output, it is squeezed.

function farRowHeight(allRows: number): number {
  return Math.min(ROW_HEIGHT, MOST_HEIGHT / allRows);
}

export function spaceFor(rows: number, allRows: number): number {
  if (rows <= NEAR_ROWS) return rows * ROW_HEIGHT;
  return Math.round(NEAR_HEIGHT + (rows - NEAR_ROWS) * farRowHeight(allRows));
}

/** How many rows lie within that distance from those in the page. It has a fraction. */
export function rowsWithin(distance: number, allRows: number): number {
  if (distance <= NEAR_HEIGHT) return distance / ROW_HEIGHT;
  return NEAR_ROWS + (distance - NEAR_HEIGHT) / farRowHeight(allRows);
}

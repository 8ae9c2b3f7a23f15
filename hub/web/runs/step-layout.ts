export interface Needing {
  name: string;
  needs: readonly string[];
}

export interface Cell {
  column: number;
  row: number;
}

export interface Layout {
  /** For each step, in the order given. */
  places: (Cell & { problem: string | undefined })[];
  /** From the step that is needed to the one that needs it, with a cell in each column on the way. */
  edges: { from: number; to: number; cells: Cell[] }[];
  columns: number;
  rows: number;
}

/**
 * Puts each step in the column after the last of those that it needs. An edge that skips a column gets a free
 * cell there, so that it never seems to come from a step that it only passes. The steps may be half written.
 */
export function layOut(steps: readonly Needing[]): Layout {
  const { needs, columnOf, problems } = orderSteps(steps);
  const columns = Math.max(0, ...columnOf.map((column) => column + 1));
  // The row that each step, or else the edges that leave it, has in each column.
  const rowsIn: Map<number, number>[] = [];
  for (let column = 0; column < columns; column++) {
    const before = (step: number): number => rowsIn[column - 1]?.get(step) ?? 0;
    const wishes = new Map<number, number>();
    for (const [step, needed] of needs.entries()) {
      const own = columnOf[step] ?? 0;
      if (own === column) wishes.set(step, needed.length > 0 ? Math.min(...needed.map(before)) : 0);
      if (own <= column) continue;
      for (const passing of needed.filter((other) => (columnOf[other] ?? 0) < column))
        wishes.set(passing, before(passing) + 0.5);
    }
    let row = -1;
    const rows = new Map<number, number>();
    for (const [step, wish] of [...wishes].sort((a, b) => a[1] - b[1])) {
      row = Math.max(row + 1, Math.floor(wish));
      rows.set(step, row);
    }
    rowsIn.push(rows);
  }
  const cell = (step: number, column = columnOf[step] ?? 0): Cell => ({
    column,
    row: rowsIn[column]?.get(step) ?? 0,
  });
  const edges = needs.flatMap((needed, to) =>
    needed.map((from) => {
      const start = cell(from).column;
      const way = Array.from({ length: cell(to).column - start }, (_, passed) => cell(from, start + passed));
      return { from, to, cells: [...way, cell(to)] };
    }),
  );
  return {
    places: steps.map((_, step) => ({ ...cell(step), problem: problems[step] })),
    edges,
    columns,
    rows: Math.max(0, ...rowsIn.flatMap((rows) => [...rows.values()].map((row) => row + 1))),
  };
}

/** Leaves out each need that is unknown or would close a cycle, and says so of its step. */
function orderSteps(steps: readonly Needing[]): {
  needs: number[][];
  columnOf: number[];
  problems: (string | undefined)[];
} {
  const needs = steps.map((): number[] => []);
  const columnOf: number[] = [];
  const problems: (string | undefined)[] = [];
  const open = new Set<number>();
  const visit = (step: number): number => {
    const known = columnOf[step];
    if (known !== undefined) return known;
    open.add(step);
    let column = 0;
    for (const name of new Set(steps[step]?.needs)) {
      const needed = steps.findIndex((other) => other.name === name);
      if (needed < 0) problems[step] = `Needs unknown ${name}`;
      else if (open.has(needed)) problems[step] = `In a cycle with ${name}`;
      else {
        column = Math.max(column, visit(needed) + 1);
        needs[step]?.push(needed);
      }
    }
    open.delete(step);
    columnOf[step] = column;
    return column;
  };
  for (const step of steps.keys()) visit(step);
  return { needs, columnOf, problems };
}

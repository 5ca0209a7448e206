// CSV as RFC 4180 has it, with text that a spreadsheet will not take for a formula.

export type Cell = string | number | undefined;

function formatCell(cell: Cell): string {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(cell) : "";
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function formatCsv(rows: Cell[][]): string {
  return rows.map((row) => row.map(formatCell).join(",") + "\r\n").join("");
}

/** Cells by the titles of their columns. */
export type CsvRow = Partial<Record<string, string>>;

/** For files that Rubato wrote. A last line that is still being written is left out. */
export function parseCsv(text: string): CsvRow[] {
  const lines: string[][] = [];
  let cells: string[] = [];
  for (const [, quoted, plain = "", end] of text.matchAll(
    /(?:"((?:[^"]|"")*)"|([^",\r\n]*))(,|\r?\n)/gy,
  )) {
    cells.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === ",") continue;
    lines.push(cells);
    cells = [];
  }
  const [titles = [], ...rows] = lines;
  return rows.map((row) => Object.fromEntries(titles.map((title, i) => [title, row[i]])));
}

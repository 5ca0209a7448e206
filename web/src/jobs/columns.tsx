// Columns of results in a table of jobs. Which they are, and the order of the rows, is in the address.
import { useMemo } from "preact/hooks";
import { formatNumber } from "../base/format";
import { updateQuery } from "../base/route";
import { IconButton } from "../ui/icons";
import {
  formatMeasure,
  labelOf,
  type Measure,
  type Measured,
  measuresAmong,
  sortedBy,
} from "./measures";

export interface Columns {
  keys: string[];
  /** The key by which the rows are sorted, and 1 for rising or -1 for falling. */
  order?: { key: string; sign: number };
}

// A monitor's name may hold a comma.
const escape = (key: string) => key.replaceAll("%", "%25").replaceAll(",", "%2C");
const unescape = (text: string) => text.replaceAll("%2C", ",").replaceAll("%25", "%");

export function useColumns(query: URLSearchParams): Columns {
  const [listed, rising, falling] = ["columns", "up", "down"].map((name) => query.get(name));
  return useMemo(() => {
    const key = rising ?? falling;
    return {
      keys: listed?.split(",").map(unescape) ?? [],
      order: key ? { key, sign: rising ? 1 : -1 } : undefined,
    };
  }, [listed, rising, falling]);
}

function showColumns(keys: string[]): void {
  updateQuery({ columns: keys.map(escape).join() });
}

export function inOrder<Row extends Measured>(rows: Row[], { order }: Columns): Row[] {
  return order ? sortedBy(rows, order.key, order.sign) : rows;
}

/** For a select: a group for each monitor, and then the rest. */
export function MeasureOptions({ measures }: { measures: Measure[] }) {
  const groupOf = ({ key, subject, statistic }: Measure) =>
    statistic ? subject : key.startsWith("/") ? "Inputs" : "The run";
  return (
    <>
      {[...new Set(measures.map(groupOf))].map((group) => (
        <optgroup key={group} label={group}>
          {measures
            .filter((measure) => groupOf(measure) === group)
            .map((measure) => (
              <option key={measure.key} value={measure.key}>
                {labelOf(measure)}
              </option>
            ))}
        </optgroup>
      ))}
    </>
  );
}

export function ColumnChooser({ rows, columns }: { rows: Measured[]; columns: Columns }) {
  const offered = measuresAmong(rows).filter(({ key }) => !columns.keys.includes(key));
  const add = ({ currentTarget: select }: { currentTarget: HTMLSelectElement }) => {
    showColumns([...columns.keys, select.value]);
    select.value = "";
  };
  return (
    <select class="chooser" aria-label="Add a column" disabled={!offered.length} onChange={add}>
      <option value="">Add a column…</option>
      <MeasureOptions measures={offered} />
    </select>
  );
}

interface HeadProps {
  name: string;
  label: string;
  columns: Columns;
}

/** A click sorts upwards, the next downwards, and the third not at all. */
export function SortingHead({ name, label, columns: { keys, order } }: HeadProps) {
  const sign = order?.key === name ? order.sign : 0;
  const sort = (next: number) =>
    updateQuery({ up: next > 0 ? name : "", down: next < 0 ? name : "" });
  const remove = () => {
    if (sign) sort(0);
    showColumns(keys.filter((key) => key !== name));
  };
  return (
    <th class="measure" aria-sort={sign > 0 ? "ascending" : sign < 0 ? "descending" : undefined}>
      <button class="quiet sorts" title="Sort" onClick={() => sort(sign > 0 ? -1 : sign + 1)}>
        {label}
      </button>
      {keys.includes(name) && (
        <IconButton icon="close" label={`Remove ${label}`} onClick={remove} />
      )}
    </th>
  );
}

/** Each key with its label. A key that no row has any longer is still shown, to be removed. */
export function labelled(keys: string[], rows: Measured[]): [key: string, label: string][] {
  const labels = new Map(measuresAmong(rows).map((measure) => [measure.key, labelOf(measure)]));
  return keys.map((key) => [key, labels.get(key) ?? key]);
}

export function Reading({ measure }: { measure: Measure | undefined }) {
  if (!measure) return null;
  return (
    <span class="measured" title={String(measure.value)}>
      {formatMeasure(measure)}
      {measure.error ? (
        <small title="Estimated error in time"> ± {formatNumber(measure.error, 2)}</small>
      ) : null}
    </span>
  );
}

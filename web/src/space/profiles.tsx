// The chart under a field in space: its quantity along the lines that the spec names.
import { useNewest } from "../api/poll";
import type { CsvRow } from "../base/csv";
import { seriesStyle } from "../charts/types";
import { type Profile, ProfileChart } from "../field/profile-chart";
import { type Quantity, scalarsOf } from "../field/quantity";
import { captionOf, type Choice, type ViewProps } from "../field/view";

function valuesOf(rows: CsvRow[], { array, part }: Quantity): number[] {
  const field = array.replace("mean_", "");
  const titles = field === "pressure" ? [field] : ["x", "y", "z"].map((axis) => `${field}_${axis}`);
  const cells = rows.flatMap((row) => titles.map((title) => Number.parseFloat(row[title] ?? "")));
  return [...scalarsOf({ values: Float64Array.from(cells), columns: titles.length }, part)];
}

async function loadProfile(choice: Choice): Promise<Choice & Profile> {
  const all = await choice.store.readProfiles(choice.source);
  const traces = [...new Set(all.map((row) => row.profile ?? ""))].map((label, i) => {
    const rows = all.filter((row) => row.profile === label);
    const t = rows.map((row) => Number(row.distance));
    return { label, t, values: valuesOf(rows, choice.quantity), gaps: true, ...seriesStyle(i) };
  });
  return { ...choice, variable: "distance", traces };
}

export function SpecProfiles({ choice, steady, subject }: ViewProps) {
  const { data } = useNewest(choice, loadProfile);
  if (!data?.traces.length) return null;
  const caption = captionOf(data, steady);
  return (
    <ProfileChart profile={data} title="Profiles" place="" caption={caption} subject={subject} />
  );
}

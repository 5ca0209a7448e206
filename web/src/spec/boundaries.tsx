// The boundaries of the mesh and of the spec side by side, and what is missing between them.
import type { MeshDrawing } from "../api/previews";
import { type JsonObject, valueAt } from "../base/json";
import { Swatch } from "../charts/legend";
import { boundaryColours } from "./domains";
import { type Editing, effective, Fields, namesIn, without } from "./field";
import { printInline, withField } from "./text";

const SINGLE_VALUES = { inflow: "Flow rate in", pressure: "Pressure" };

/** A field if it is one number or formula, and otherwise its JSON. */
function Condition({ name, editing }: { name: string; editing: Editing }) {
  const path = ["boundaries", name];
  const condition = effective(editing, ...path);
  const settings = Object.entries(SINGLE_VALUES)
    .filter(([key]) => valueAt(condition, key) !== undefined)
    .map(([key, label]) => ({ label, path: [...path, key], required: true }));
  if (settings.length > 0) return <Fields settings={settings} editing={editing} />;
  const text = printInline(valueAt(editing.resolved, ...path) ?? condition);
  return <code title={text}>{text}</code>;
}

export function Boundaries({ drawing, editing }: { drawing: MeshDrawing; editing: Editing }) {
  const colours = boundaryColours(drawing);
  const given = namesIn(editing, "boundaries");
  const names = [...new Set([...colours.keys(), ...given])].sort();
  const button = (label: string, changed: JsonObject) => (
    <button class="small" disabled={editing.locked} onClick={() => editing.change(changed)}>
      {label}
    </button>
  );
  const describe = (name: string) => {
    const path = ["boundaries", name];
    const set = (condition: JsonObject) => withField(editing.spec, path, condition);
    if (editing.resolved && !given.includes(name)) {
      return <span class="hint">Needs no condition of its own</span>;
    }
    if (!given.includes(name)) {
      return (
        <>
          <span class="hint">No condition</span>
          {button("Wall", set({ velocity: Array<number>(drawing.dimension).fill(0) }))}
          {button("Inlet", set({ inflow: 0 }))}
          {button("Outlet", set({ pressure: 0 }))}
        </>
      );
    }
    // A group may be given by its number, and a `where` is drawn only once the spec is sound.
    const isPlaced =
      colours.has(name) || /^\d+$/.test(name) || effective(editing, ...path, "where");
    if (isPlaced || editing.resolved) return <Condition name={name} editing={editing} />;
    return (
      <>
        <span class="hint">Not in this mesh</span>
        {button("Remove", without(editing, ...path))}
      </>
    );
  };
  return (
    <>
      <ul class="boundaries" aria-label="Boundaries">
        {names.map((name) => (
          <li key={name}>
            <Swatch colour={colours.get(name) ?? "border"} />
            <b>{name}</b>
            {describe(name)}
          </li>
        ))}
      </ul>
      {colours.size === 0 && (
        <p class="hint">
          The mesh names no boundary. Select them with <code>where</code>.
        </p>
      )}
    </>
  );
}

// The small controls of the flow card.
import { useState } from "preact/hooks";
import { formatCount } from "../base/format";
import { updateQuery } from "../base/route";
import type { Quantity } from "./quantity";

const MAGNIFICATIONS = [0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 1e4, 1e5];

interface CheckProps {
  label: string;
  title?: string;
  checked: boolean;
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Check({ label, title, checked, disabled, onChange }: CheckProps) {
  return (
    <label class="check" title={title}>
      <input
        type="checkbox"
        checked={checked}
        disabled={disabled}
        onChange={() => onChange(!checked)}
      />
      {label}
    </label>
  );
}

interface NumberInputProps {
  label: string;
  value: number | null;
  placeholder?: string;
  invalid?: boolean;
  /** Gets null for an empty field. */
  onChange: (value: number | null) => void;
}

/** Takes effect on Enter or on leaving it. What is being typed outlasts new data. */
export function NumberInput({ label, value, placeholder, invalid, onChange }: NumberInputProps) {
  const [draft, setDraft] = useState<string>();
  const [refused, setRefused] = useState(false);
  const commit = (text: string) => {
    const number = Number(text.replace("−", "-"));
    setRefused(!Number.isFinite(number));
    if (!Number.isFinite(number)) return;
    setDraft(undefined);
    onChange(text.trim() === "" ? null : number);
  };
  return (
    <input
      class="number"
      aria-label={label}
      title={refused ? "Type a number such as 0.5 or 2e-3." : label}
      aria-invalid={refused || invalid}
      value={draft ?? value ?? ""}
      placeholder={placeholder}
      onInput={(event) => setDraft(event.currentTarget.value)}
      onChange={(event) => commit(event.currentTarget.value)}
    />
  );
}

export function QuantityChoice({
  offered,
  name,
}: {
  offered: Map<string, Quantity>;
  name: string;
}) {
  // A range that was typed for one quantity means nothing for another.
  const choose = (field: string) =>
    field !== name && updateQuery({ field, low: "", high: "", log: "" });
  const all = [...offered];
  const chosenIsCommon = offered.get(name)?.common;
  return (
    <div class="segments" role="group" aria-label="Quantity">
      {all
        .filter(([, { common }]) => common)
        .map(([field, { title }]) => (
          <button key={field} aria-pressed={field === name} onClick={() => choose(field)}>
            {title}
          </button>
        ))}
      <select
        aria-label="More quantities"
        class={chosenIsCommon ? "" : "chosen"}
        value={chosenIsCommon ? "" : name}
        onChange={(event) => choose(event.currentTarget.value)}
      >
        <option value="" disabled>
          More
        </option>
        {all
          .filter(([, { common }]) => !common)
          .map(([field, { title }]) => (
            <option key={field} value={field}>
              {title}
            </option>
          ))}
      </select>
    </div>
  );
}

export function Deformation({ magnification }: { magnification: number }) {
  return (
    <select
      aria-label="Deformation"
      value={magnification}
      onChange={(event) => updateQuery({ magnify: event.currentTarget.value })}
    >
      {[...new Set([...MAGNIFICATIONS, magnification])].map((factor) => (
        <option key={factor} value={factor}>
          {factor === 0 ? "Undeformed" : `Deformed ×${formatCount(factor)}`}
        </option>
      ))}
    </select>
  );
}

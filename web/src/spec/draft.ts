// A spec that is being written. As on the command line, a waveform names its CSV as a `file`, which
// keeps thousands of samples out of the editor; the page holds the files and sends their text.
import { findNodeAtLocation, parseTree } from "jsonc-parser";
import { type JsonObject, objectAt, stringAt } from "../base/json";
import { printSpec, withField } from "./text";

const LONGEST_CSV_IN_VIEW = 500;
const NAME_LENGTH = 50;
const BUILT_IN_NAME =
  /^([xyzt]|pi|a?(sin|cos|tan)h?|atan2|exp|ln|log(2|10)?|sqrt|abs|sign|floor|ceil|round|rint|erfc?|pow|hypot|mod|min|max)$/;

export interface Draft {
  text: string;
  files: Record<string, string>;
}

export function fileOf({ files }: Pick<Draft, "files">, name: string): string | undefined {
  return Object.hasOwn(files, name) ? files[name] : undefined;
}

/** Gives a waveform its samples from a file, in place of any others. */
export function withWaveformFile(spec: JsonObject, name: string, file: string): JsonObject {
  const others = { csv: undefined, t: undefined, values: undefined };
  return withField(spec, ["waveforms", name], {
    ...objectAt(spec, "waveforms", name),
    ...others,
    file,
  });
}

export function draftOf(spec: JsonObject): Draft {
  const files: Draft["files"] = {};
  for (const name of Object.keys(objectAt(spec, "waveforms"))) {
    const csv = stringAt(spec, "waveforms", name, "csv") ?? "";
    if (csv.length <= LONGEST_CSV_IN_VIEW) continue;
    files[`${name}.csv`] = csv;
    spec = withWaveformFile(spec, name, `${name}.csv`);
  }
  return { text: printSpec(spec), files };
}

/** A browser knows a file by its name alone. */
export function fileNamedBy(spec: JsonObject, waveform: string): string | undefined {
  return baseName(stringAt(spec, "waveforms", waveform, "file"));
}

function baseName(path: unknown): string | undefined {
  return typeof path === "string" ? path.split(/[/\\]/).at(-1) : undefined;
}

/** Edits the text, so that the server still sees all else as it was typed, repeated keys too. */
export function withFilesInside(draft: Draft): string {
  const root = parseTree(draft.text);
  const waveforms = (root && findNodeAtLocation(root, ["waveforms"])?.children) ?? [];
  return waveforms.reduceRight((text, { children: [, waveform] = [] }) => {
    const path = waveform && findNodeAtLocation(waveform, ["file"]);
    const content = fileOf(draft, baseName(path?.value) ?? "");
    if (!path?.parent || content === undefined) return text;
    const { offset, length } = path.parent;
    const csv = `"csv": ${JSON.stringify(content)}`;
    return text.slice(0, offset) + csv + text.slice(offset + length);
  }, draft.text);
}

/** The waveforms that a dropped file is for: those that name it, or else one called after it. */
export function waveformsFor(spec: JsonObject, file: string, parameters: string[]): string[] {
  const names = Object.keys(objectAt(spec, "waveforms"));
  const waiting = names.filter((name) => fileNamedBy(spec, name) === file);
  if (waiting.length > 0) return waiting;
  const words = file
    .replace(/\.[^.]*$/, "")
    .normalize("NFKD")
    .replace(/\p{M}/gu, "")
    .match(/[A-Za-z0-9]+/g);
  let name = (words?.join("_") ?? "wave").replace(/^\d/, "wave_$&").slice(0, NAME_LENGTH);
  const hasOtherFile = () => fileNamedBy(spec, name) !== undefined;
  while (BUILT_IN_NAME.test(name) || parameters.includes(name) || hasOtherFile()) name += "_data";
  return [name];
}

/** As spreadsheets and instruments save text: UTF-16 with its mark, UTF-8, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return new TextDecoder("utf-16le").decode(bytes);
  if (first === 0xfe && second === 0xff) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

// Headless Chromium, with a daemon of its own for each visit.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { Daemon } from "./daemon";
import { PATIENCE_MS } from "./wait";

// The first three cost a second of CPU for each window. This list displaces Playwright's own, from
// which it needs the rest.
const UNWANTED_FEATURES = [
  "WebUIOmniboxPopup",
  "WebUIOmniboxAimPopup",
  "SpareRendererForSitePerProcess",
  "AvoidUnnecessaryBeforeUnloadCheckSync",
  "PaintHolding",
  "RenderDocument",
];

// Only WebGL goes through the emulated GPU, which is slow at all else.
const SOFTWARE_WEBGL = ["--disable-gpu", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"];

export function launchBrowser(): Promise<Browser> {
  const executablePath = (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, "chromium"))
    .find((path) => existsSync(path));
  assert.ok(executablePath, "chromium is not on PATH");
  const args = [...SOFTWARE_WEBGL, `--disable-features=${UNWANTED_FEATURES.join()}`];
  return chromium.launch({ executablePath, args, timeout: PATIENCE_MS });
}

export interface Visit {
  daemon: Daemon;
  /** A new tab at an address within the dashboard, such as "/jobs/1". */
  open: (address: string) => Promise<Page>;
  /** Chromium logs every refused request as an error. These are refusals that the test asks for. */
  expectRefusals: (pattern: RegExp) => void;
}

export type Scenario = (visit: Visit) => Promise<void>;

/** Fails on any error in a console, and on any request to another host. */
export async function visit(browser: Browser, scenario: Scenario, options?: BrowserContextOptions) {
  const daemon = new Daemon();
  const context = await browser.newContext(options);
  context.setDefaultTimeout(PATIENCE_MS);
  const expected: RegExp[] = [];
  const faults: string[] = [];
  context.on("weberror", (error) => faults.push(String(error.error().stack)));
  context.on("console", (message) => {
    const text = `${message.text()} ${message.location().url}`;
    if (message.type() === "error" && !expected.some((it) => it.test(text))) faults.push(text);
  });
  context.on("request", (request) => {
    if (new URL(request.url()).origin !== daemon.url) faults.push(`fetched ${request.url()}`);
  });
  const open = async (address: string) => {
    const page = await context.newPage();
    await page.goto(`${daemon.url}/#${address}`);
    return page;
  };
  try {
    await daemon.start();
    await scenario({ daemon, open, expectRefusals: (pattern) => expected.push(pattern) });
  } finally {
    await context.close();
    await daemon.remove();
  }
  assert.deepEqual(faults, []);
}

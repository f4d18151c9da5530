import * as v from "valibot";
import { FORMAT, type Result, ResultSchema } from "../bench/analysis/result.ts";
import { join } from "node:path";
import { type Scoreboard, ScoreboardSchema } from "../bench/analysis/scoreboard.ts";
import { PUBLISHED } from "../report/published.ts";
import { UsageError } from "../sandbox/usage_error.ts";
import { readText } from "./files.ts";
import { ROOT, userPath } from "./invocation.ts";

/** A full run has under a thousand. */
export const MAX_CELLS = 100_000;

/** The result in `text`. Throws {@linkcode UsageError} with the cause if there is none. */
export function parseResult(text: string, name: string): Result {
  const refuse = (cause: string): UsageError => new UsageError(`cannot read ${name}: ${cause}`);
  if (text.trim() === "") throw refuse("it is empty");
  let json: { format?: unknown; cells?: unknown; implementations?: unknown } | null;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const at = Number(message.match(/position (\d+)/)?.[1]);
    const cutShort = /end of JSON|Unterminated/.test(message) || at >= text.trimEnd().length;
    throw refuse(
      cutShort
        ? "it is truncated: the JSON stops before its end"
        : `it is not valid JSON (${message.replace(/\s+/g, " ")})`,
    );
  }
  if (typeof json?.format === "number" && json.format > FORMAT) {
    throw refuse(
      `it has the newer format ${json.format}, and this ownbench reads format ${FORMAT}; upgrade ownbench`,
    );
  }
  if (json?.format !== FORMAT || json.cells === undefined) {
    const hint = json?.implementations && json.cells === undefined
      ? "; it may come from conformance, where bench is needed"
      : "";
    throw refuse(`it is not an ownbench result, which has "format": ${FORMAT} and "cells"${hint}`);
  }
  if (Array.isArray(json.cells) && json.cells.length > MAX_CELLS) {
    throw refuse(`it has ${json.cells.length} cells, and the limit is ${MAX_CELLS}`);
  }
  const parsed = v.safeParse(ResultSchema, json, { abortEarly: true });
  if (!parsed.success) {
    throw refuse(
      `it is damaged at ${v.getDotPath(parsed.issues[0])}: ${
        parsed.issues[0].message.slice(0, 200)
      }`,
    );
  }
  // A file of cells alone is read as it is. One that a run wrote has a record for each name.
  const { implementations, cells, startedAt, flags } = parsed.output;
  const names = new Set(implementations.map(({ name }) => name));
  const unlisted = cells.find(({ implementation }) => !names.has(implementation));
  if (unlisted && (startedAt || flags)) {
    throw refuse(
      `it is damaged at implementations: ${unlisted.implementation} has cells, and is not listed`,
    );
  }
  const seen = new Set<string>();
  for (const { implementation, workload } of parsed.output.cells) {
    const key = JSON.stringify([implementation, workload]);
    if (seen.has(key)) throw refuse(`it has two cells for ${implementation} on ${workload}`);
    seen.add(key);
  }
  const timed = new Set(
    parsed.output.cells.filter((c) => /^boost\/\d+$/.test(c.workload)).map((c) => c.implementation),
  );
  const stray = parsed.output.fits.findIndex(({ implementation }) => !timed.has(implementation));
  if (stray >= 0) {
    throw refuse(`it is damaged at fits.${stray}.implementation: that has no boost cell to fit`);
  }
  return parsed.output;
}

export async function readResult(name: string): Promise<Result> {
  return parseResult(await readText(userPath(name), name), name);
}

export async function readBoard(): Promise<Scoreboard> {
  const text = await Deno.readTextFile(join(ROOT, PUBLISHED.board));
  return v.parse(ScoreboardSchema, JSON.parse(text));
}

export async function readPublished(): Promise<{ runs: Result[]; board: Scoreboard }> {
  const runs = await Promise.all(PUBLISHED.runs.map((path) => readResult(join(ROOT, path))));
  return { runs, board: await readBoard() };
}

/** JSON with one line for each cell, implementation and claim, so that a diff can be read. */
export function serializeResult(result: Result): string {
  const compact = (value: unknown): string => JSON.stringify(value);
  const fields = Object.entries(result).filter(([, value]) => value !== undefined).map(
    ([key, value]) => {
      const long = Array.isArray(value) && value.length > 0;
      return `  "${key}": ${
        long ? `[\n    ${value.map(compact).join(",\n    ")}\n  ]` : compact(value)
      }`;
    },
  );
  return `{\n${fields.join(",\n")}\n}\n`;
}

/** The comments beside a declaration, which the preprocessor has left out. */
import { textOf } from "../project/database.ts";
import type { Declarations, Declared } from "./declarations.ts";

const files = new WeakMap<Declarations, Map<string, string[]>>();

/** The lines of the comment straight above it. */
export function commentOn(all: Declarations, declared: Declared): string[] {
  const { file, line } = all.placeOf(declared);
  const lines = files.getOrInsertComputed(all, () => new Map())
    .getOrInsertComputed(file, () => textOf(file).split("\n")).slice(0, line - 1);
  return lines.slice(lines.findLastIndex((text) => !/^\s*(\/\/|\/?\*)/.test(text)) + 1);
}

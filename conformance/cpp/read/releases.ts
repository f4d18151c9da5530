import { SIGNS } from "../guesses.ts";
import type { Declarations, Method } from "./declarations.ts";

/** The lines of a function's body that seem to release something. They count even if no driver has its code. */
export function releasesIn(all: Declarations, { piece: { body } }: Method): string[] {
  const found = body
    ? all.outline.code.slice(...body).matchAll(new RegExp(SIGNS.surelyReleases.code, "g"))
    : [];
  return [...found].map(({ index }) => all.outline.placeOf(body![0] + index)).map((
    { file, line },
  ) => `${file}:${line}`);
}

/** A C++ plug-in, and how its names reach the programs that we build around it. */
import { join } from "node:path";
import adapterSource from "./adapter.h" with { type: "text" };
import type { HeaderOptions } from "../options.ts";

export interface Header extends HeaderOptions {
  path: string;
  /** What a built-in design links with. */
  libraries?: string[];
  /** Folders to search for headers before those of `CXXFLAGS`, as flags. */
  includeFlags?: string[];
}

/** The three names as C++ spells them. */
export function namesOf({ type, weak, base }: HeaderOptions): Required<HeaderOptions> {
  const qualified = (name: string): string => `::${name.replace(/^::/, "")}`;
  return {
    type: qualified(type ?? "ownbench::Pointer"),
    weak: qualified(weak ?? "ownbench::Weak"),
    base: qualified(base ?? "ownbench::Base"),
  };
}

/** The flags that put `header` in front of a program that includes adapter.h. */
export function flagsFor(header: Header): string[] {
  const { type, weak, base } = namesOf(header);
  return [
    ...header.includeFlags ?? [],
    "-include",
    header.path,
    `-DOWNBENCH_POINTER=${type}`,
    `-DOWNBENCH_WEAK=${weak}`,
    `-DOWNBENCH_BASE=${base}`,
  ];
}

/** A new folder in `scratch` with adapter.h and `files` in it. */
export async function buildFolder(scratch: string, files: Record<string, string>): Promise<string> {
  const folder = await Deno.makeTempDir({ dir: scratch, prefix: "build-" });
  for (const [name, text] of Object.entries({ "adapter.h": adapterSource, ...files })) {
    await Deno.writeTextFile(join(folder, name), text);
  }
  return folder;
}

/** Finds real input for a class among its project's test data, and in the strings of its tests. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { suggests } from "../guesses.ts";
import { literalsIn, spread } from "../read/seeds.ts";
import { partOf } from "./layout.ts";

const SOURCE = /\.([ch](c|pp|xx|\+\+)?|hh|inl|ipp)$/i;
const NO_DATA =
  /^(CMakeLists|Makefile|README|LICEN[CS]E|COPYING|BUILD|meson|SConscript)|\.(md|rst|cmake|am|in|mk|sh|bat|py|rb|pl|m?[jt]s|go|rs|css|sln|\w*proj|filters|o|a|so|log|pem|key)$/i;
const ROOT_MARKS = [".git", "CMakeLists.txt", "meson.build", "Makefile", "LICENSE", "README.md"];
const MOST = { bytes: 8192, entries: 5000, files: 80, tests: 20, strings: 120, testBytes: 2 ** 20 };

/** Without a build folder, the project is the nearest folder above the header that has tests in it and looks like a root. */
export function rootAbove(header: string): string | undefined {
  for (let folder = dirname(header), up = 0; up < 3; folder = dirname(folder), up++) {
    const isRoot = ROOT_MARKS.some((name) => existsSync(join(folder, name)));
    if (
      isRoot &&
      readdirSync(folder).some((name) =>
        suggests(name, "testFolder") || suggests(name, "dataFolder")
      )
    ) {
      return folder;
    }
  }
  return undefined;
}

export class Samples {
  readonly #data: string[] = [];
  readonly #tests: string[] = [];

  constructor(root: string | undefined) {
    const folders = root ? [root] : [];
    let left = MOST.entries;
    for (const folder of folders) {
      const entries = left > 0 ? entriesOf(folder) : [];
      if (
        folder !== root && entries.some(({ name }) => /^(CMakeCache\.txt|meson-info)$/.test(name))
      ) continue;
      left -= entries.length;
      for (const entry of entries.filter(({ name }) => name[0] !== ".")) {
        const path = join(folder, entry.name);
        const inside = relative(root!, path);
        const part = partOf(entry.isDirectory() ? join(inside, "any") : inside);
        const isData = part === "test" ||
          dirname(inside).split("/").some((name) => suggests(name, "dataFolder"));
        if (entry.isDirectory() && part !== "bundled") folders.push(path);
        else if (!entry.isFile() || !isData || NO_DATA.test(entry.name)) continue;
        else if (SOURCE.test(path)) statSync(path).size <= MOST.testBytes && this.#tests.push(path);
        else if (statSync(path).size <= MOST.bytes) this.#data.push(path);
      }
    }
  }

  /** The samples for the class of this name, and the files that they come from. */
  of(name: string): { samples: string[]; files: string[] } {
    const read = (path: string): string => readFileSync(path, "latin1");
    const word = new RegExp(`\\b${RegExp.escape(name)}`);
    const data = spread(this.#data, MOST.files);
    const tests = spread(
      spread(this.#tests, 200).filter((path) => word.test(read(path))),
      MOST.tests,
    );
    // Most short strings of a test are its messages, and input has more than letters in it.
    const strings = tests.flatMap((path) => literalsIn(read(path)).texts)
      .filter((text) => text.length > 3 && text.length <= MOST.bytes && /[^\w ./,'()-]/.test(text));
    return {
      samples: [...data.map(read), ...spread(strings, MOST.strings)],
      files: [...data, ...tests],
    };
  }
}

/** A folder that we may not read has no samples. */
function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true }).sort((a, b) => a.name < b.name ? -1 : 1);
  } catch {
    return [];
  }
}

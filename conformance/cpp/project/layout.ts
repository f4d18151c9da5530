/** Guesses from its path which part of a project a file belongs to. */
import { sep } from "node:path";
import { wordsOf } from "../../loading/names.ts";
import { suggests } from "../guesses.ts";

export type Part = "own" | "test" | "example" | "bundled";

/** An "example" is also what documents the project. */
const FOLDERS = [["bundled", "bundledFolder"], ["test", "testFolder"], [
  "example",
  "exampleFolder",
]] as const;

/** `path` starts from the project's root. */
export function partOf(path: string): Part {
  const folders = path.split(sep).filter((name) => name !== "..");
  const words = wordsOf((folders.pop() ?? "").replace(/\.\w+$/, ""));
  const [part] = folders.some((name) => /^\../.test(name))
    ? ["bundled" as const]
    : FOLDERS.find(([, id]) => folders.some((name) => suggests(name, id))) ?? [];
  const isTest = [words[0], words.at(-1)].some((word) => word && suggests(word, "testFileWord"));
  return isTest && part !== "bundled" ? "test" : part ?? "own";
}

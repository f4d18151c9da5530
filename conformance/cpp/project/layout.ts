/** Guesses from its path which part of a project a file belongs to. */
import { sep } from "node:path";

export type Part = "own" | "test" | "example" | "bundled";

/** The names of the folders of each part. An "example" is also what documents the project. */
const FOLDERS: [Part, RegExp][] = [
  [
    "bundled",
    /^(\..+|(third|3rd)[_-]?party|vendor(ed)?|extern(al)?s?|_?deps|subprojects|contrib|node_modules)$/i,
  ],
  [
    "test",
    /^((unit_?)?test(s|ing|suite)?([_-]\w+)?|\w+[_-]tests?|g(oogle)?(test|mock)|bench(marks?)?|fuzz(ers?|ing|[_-]\w+)?)$/i,
  ],
  ["example", /^(examples?|samples?|demos?|docs?)$/i],
];

/** A test's file has one of these as the first or the last word of its name. */
const TEST_WORD = /^((unit)?tests?|mocks?|test(util|helper|harness)s?)$/;

/** `path` starts from the project's root. */
export function partOf(path: string): Part {
  const folders = path.split(sep).filter((name) => name !== "..");
  const words = (folders.pop() ?? "").replace(/\.\w+$/, "").split(/[_.-]|(?<=[a-z])(?=[A-Z])/);
  const [part] = FOLDERS.find(([, name]) => folders.some((each) => name.test(each))) ?? [];
  const isTest = [words[0]!, words.at(-1)!].some((word) => TEST_WORD.test(word.toLowerCase()));
  return isTest && part !== "bundled" ? "test" : part ?? "own";
}

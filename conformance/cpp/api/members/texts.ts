/** The ways to give a parameter a text, a key or a path. */
import { suggests, TEXTS } from "../../guesses.ts";
import type { Parameter } from "../operation.ts";
import { choice, type Way } from "./builder.ts";
import type { Surroundings } from "./surroundings.ts";

type TextSort = NonNullable<Parameter["sort"]> | "fileMode" | "folder" | "path";

/** The sort of text that a parameter of this name takes. */
export function textFor(name: string, { takesPaths, takesInput, is }: Surroundings): TextSort {
  if (takesInput && !takesPaths && suggests(name, "url")) return "url";
  if (is("findsOne") && !takesPaths) return "name";
  const sort = (["fileMode", "folder", "path", "query", "format"] as const).find((each) =>
    suggests(name, each)
  );
  return sort ??
    (takesPaths && !suggests(name, "contents")
      ? "path"
      : suggests(name, "key")
      ? "name"
      : takesInput
      ? "input"
      : "any");
}

/** One of many different keys, so that a long run of calls fills a map. */
export const key = (type: string, hasLength: boolean = true): Way => (builder) => {
  const number = builder.add({ role: "number", numbers: [...Array(24).keys()] });
  const code = `(${type}*)testing::key(${number})`;
  return !hasLength
    ? code
    : builder.add({ role: "choice", choices: [code], lengths: [3], isExact: true });
};

/** A file with some input in it, a new one, one that cannot be, and the one that an earlier call wrote: whole, cut short or changed. */
const path: Way = (builder) => {
  const text = builder.add({ role: "text", sort: "input" });
  const length = builder.add({ role: "length", from: builder.last("text") });
  const place = builder.add({
    role: "number",
    numbers: [32, 0, 1, 2, 4, 8, 16, 24, 40, 48, 56, 63],
    isFlags: true,
  });
  const [input, written] = [`testing::fileWith(${text}, ${length})`, '"repro-new"'];
  const choices = [
    ...[
      "testing::newPath()",
      "testing::newPath()",
      '"missing/file"',
      "testing::scratchFile()",
      input,
      input,
      input,
    ],
    ...[written, written, `testing::damaged(${place}, true)`, `testing::damaged(${place}, false)`],
  ];
  return builder.add({
    role: "choice",
    choices,
    lengths: choices.map(() => 9),
    files: { isNew: 1, isWritten: 7 },
  });
};

export function text(sort: TextSort): Way {
  if (sort === "path") return path;
  if (sort === "folder") {
    return choice(["testing::scratchFolder()", "testing::newPath()", '"missing/file"'], [9, 9, 9]);
  }
  if (sort !== "fileMode") return (builder) => builder.add({ role: "text", sort });
  return choice(
    TEXTS.fileMode.map((each) => JSON.stringify(each)),
    TEXTS.fileMode.map(({ length }) => length),
  );
}

export const wide = (way: Way): Way => (builder) => `testing::wide(${way(builder)})`;

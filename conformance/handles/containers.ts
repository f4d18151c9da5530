/** Programs over several pools and slices. Neither touches ownership, so they have a model apart. */
import type { Profile } from "../verdict/profile.ts";
import { type Line, namer } from "./step.ts";
import { type Choice, pick } from "../programs/step.ts";

export function containerKinds({ operations }: Profile): string[] {
  return [
    ...operations.includes("createPool") ? ["pool", "get", "get", "get", "put", "put"] : [],
    ...operations.includes("createSlice")
      ? ["slice", "view", "append", "append", "write", "write"]
      : [],
  ];
}

interface View {
  name: string;
  length: number;
  /** The capacity is unknown once the implementation has chosen it. */
  storage: { fields: number[]; capacity?: number };
}

export function containerLines(choices: readonly Choice[]): Line[] {
  const name = namer();
  const lines: Line[] = [];
  const pools: string[] = [];
  const lent: [object: string, pool: string][] = [];
  let views: View[] = [];
  const say = (code: string): unknown => lines.push(["line", code]);
  const addView = (call: string, view: Omit<View, "name">): void => {
    views.push({ ...view, name: name("s") });
    say(`const ${views.at(-1)!.name} = ${call};`);
  };

  for (const [index, [kind, first, second]] of choices.entries()) {
    const pool = pick(pools, first);
    const view = pick(views, first);
    const field = index + 10;
    if (kind === "pool") {
      pools.push(name("p"));
      say(`const ${pools.at(-1)} = pool("${pools.at(-1)}");`);
    } else if (kind === "get" && pool) {
      lent.push([name("o"), pool]);
      say(`const ${lent.at(-1)![0]} = ${pool}.get();`);
    } else if (kind === "put" && lent.length > 0) {
      const [object, home] = lent.splice(lent.indexOf(pick(lent, first)), 1)[0]!;
      say(`${home}.put(${object});`);
    } else if (kind === "slice") {
      const fields = [1, 2, 3].slice(0, first % 4);
      const storage = { fields, capacity: fields.length + second % 3 };
      const elements = fields.map((n) => `element(${n})`).join(", ");
      addView(`impl.createSlice([${elements}], ${storage.capacity})`, {
        length: fields.length,
        storage,
      });
    } else if (kind === "view" && view) addView(`${view.name}.copy()`, view);
    else if (kind === "write" && view?.length) {
      view.storage.fields[second % view.length] = field;
      say(`${view.name}.at(${second % view.length}).payload = ${field};`);
    } else if (kind === "append" && view) {
      const { length, storage: old } = view;
      const storage = length < (old.capacity ?? 0) ? old : { fields: old.fields.slice(0, length) };
      // Whether these share with the longer view is the implementation's choice.
      if (old.capacity === undefined) views = views.filter((other) => other.storage !== old);
      storage.fields[length] = field;
      addView(`${view.name}.append(element(${field}))`, { length: length + 1, storage });
    } else continue;
    for (const { name, length, storage } of views) {
      const code = `expect("${name}", fields(${name}), "${storage.fields.slice(0, length)}");`;
      lines.push(["check", code]);
    }
  }
  return lines;
}

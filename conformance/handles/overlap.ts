import type { Profile } from "../verdict/profile.ts";
import { type Line, namer } from "./step.ts";
import { type Choice, pick } from "../programs/step.ts";

/** The commands of a program whose calls overlap, each repeated by its weight. */
export function overlapKinds({ operations, disposal }: Profile): string[] {
  const keyed = operations.includes("acquire");
  return [
    ...["adopt", "release", "release", "release", "idle", "ticks", "ticks"],
    ...operations.includes("copy") ? ["copy", "copy"] : [],
    ...keyed ? ["acquire", "acquire", "acquire", "acquire"] : [],
    ...disposal === "async" ? ["dispose", "dispose", ...keyed ? ["make", "make", "make"] : []] : [],
  ];
}

/** Each line starts a call and returns at once, so the calls overlap as those of several callers would. */
export function overlapLines(choices: readonly Choice[]): Line[] {
  const name = namer();
  const handles: string[] = [];
  const made = (): string => handles[handles.push(name("h")) - 1]!;
  const say = ([kind, first, second]: Choice): string | undefined => {
    const from = pick(handles, first);
    switch (kind) {
      case "adopt":
        return `overlap.adopt("${made()}");`;
      case "acquire":
        return `overlap.acquire("${made()}", "${second < 9 ? "a" : "b"}");`;
      case "copy":
        return from && `overlap.copy("${made()}", "${from}");`;
      case "release":
        return from && `overlap.release("${handles.splice(handles.indexOf(from), 1)}");`;
      case "idle":
        return "yield overlap.idle();";
      case "ticks":
        return `yield overlap.ticks(${first + 1});`;
      default:
        return `overlap.${second < 9 ? "finish" : "fail"}("${kind}");`;
    }
  };
  const lines = [...choices.flatMap((choice) => say(choice) ?? []), "yield overlap.end();"];
  return lines.map((code) => ["line", code]);
}

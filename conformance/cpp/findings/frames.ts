/** Picks the function in a stack that has to change, passing over those that only allocate or free for their caller. */
import type { Frame } from "../driver/stacks.ts";
import { suggests } from "../guesses.ts";
import { textOf } from "../project/database.ts";

export const nameIn = ({ path }: Frame): string => path.at(-1)!;

/** The frame's line of source, after up to `before` others. */
function sourceAt({ line }: Frame, before: number = 0): string {
  const [, file, number] = line.match(/^(.*):(\d+)$/)!;
  return textOf(file!).split("\n").slice(Math.max(0, +number! - 1 - before), +number!).join("\n");
}

/** Whether it frees any block at all. `free_node` has a name like that of a wrapper, but knows what it is given. */
function onlyFrees(frame: Frame): boolean {
  const name = nameIn(frame);
  return name.startsWith("operator delete") || suggests(name, "onlyFrees") &&
      new RegExp(`${RegExp.escape(name)}\\s*\\([^)]*(void|\\bT|pointer)\\b\\s*[*\\w]`).test(
        sourceAt(frame, 30),
      );
}

/** The stack without its innermost frames that fit. The outermost always stays. */
function without(
  frames: readonly Frame[],
  fits: (frame: Frame, caller: Frame) => boolean,
): Frame[] {
  return frames.slice(
    frames.findIndex((each, at) => !frames[at + 1] || !fits(each, frames[at + 1]!)),
  );
}

/** The stack from the function that decided to free. A destructor does not decide when it runs. */
export const fromFreeing = (frames: readonly Frame[]): Frame[] =>
  without(frames, (each) => onlyFrees(each) || nameIn(each)[0] === "~");

/** The stack from the function that has the line which frees. */
export const fromRelease = (frames: readonly Frame[]): Frame[] => without(frames, onlyFrees);

/** The stack from the function that asked for a block, and did not just hand it to its caller. */
export const fromAllocating = (frames: readonly Frame[]): Frame[] =>
  without(frames, (each, caller) => {
    const [name, outer] = each.path.toReversed();
    return name === outer && each.path.join() !== caller.path.join() ||
      suggests(name!, "givesBlock") ||
      new RegExp(`[^=!<>]=\\s*(\\([^()]*\\)\\s*)?[\\w:.>-]*\\b${RegExp.escape(name!)}\\s*\\(`).test(
        sourceAt(caller),
      );
  });

/** The innermost frame of `frames` whose function is in `others` too, or else the innermost of all. */
export function innermostShared(
  frames: readonly Frame[],
  others: readonly Frame[],
): Frame | undefined {
  const names = new Set(others.map(({ path }) => path.join()));
  return frames.find(({ path }) => names.has(path.join())) ?? frames[0];
}

/** What the source calls the pointer that this line frees, if it frees just one. */
export function pointerFreedAt(frame: Frame): string | undefined {
  const found = sourceAt(frame).matchAll(
    /(?:\bdelete\b\s*(?:\[\s*\])?|(?:free|dealloc|close|unmap)\w*\s*\()\s*(?:\([\w *]+\*\s*\)\s*)?(?:this->)?([a-z_]\w*(?:(?:->|\.)\w+)*)\s*[;,)]/gi,
  );
  const names = new Set([...found].map(([, name]) => name));
  return names.size === 1 && !names.has("this") ? [...names][0] : undefined;
}

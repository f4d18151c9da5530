import { JAVASCRIPT } from "../../sandbox/runtimes.ts";
import { cpp } from "../cpp/mod.ts";
import { disposables } from "../disposables/mod.ts";
import { handles } from "../handles/mod.ts";
import type { Kind } from "./kind.ts";
import { pools } from "../pools/mod.ts";
import { isAbout, type Needs, type Profile } from "../verdict/profile.ts";
import type { Shape } from "../loading/shape.ts";

export const KINDS: readonly Kind[] = [handles, pools, cpp, disposables];

/** The kind of a profile or a shape. One with unknown semantics counts as handles, which refuse it. */
export function kindOf({ runtime = JAVASCRIPT, semantics }: Partial<Profile> | Shape): Kind {
  return KINDS.find((kind) =>
    kind.runtime === runtime && kind.semantics.some((each) => each === semantics)
  ) ?? handles;
}

/** The kind that loads a file or a built-in design. Any file that no other kind takes is a module. */
export function kindOfSource(source: string): Kind {
  return KINDS.find((kind) => kind.builtIns?.includes(source) || kind.recognises(source)) ??
    handles;
}

/** The profile of a valid implementation. Throws `ContractError` with the first fault. */
export function validate(shape: Shape): Profile {
  return kindOf(shape).profileOf(shape);
}

export const isForKind = (needs: Needs, profile: Profile): boolean =>
  isAbout(needs, profile, kindOf(profile).semantics);

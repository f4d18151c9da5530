/** Picks the subject for each kind of plug-in. A child process loads this in place of kinds.ts. */
import type { AnyImplementation } from "../../impls/contract.ts";
import { handleSubject } from "../handles/subject.ts";
import { load, type Target } from "../loading/load.ts";
import { poolSubject } from "../pools/subject.ts";
import type { Subject } from "./subject.ts";

/** The subject for whatever a module exports, valid or not. */
export function subjectOf(exported: unknown): Subject {
  const impl = exported as AnyImplementation;
  return Object(impl).semantics === "pool" ? poolSubject(impl) : handleSubject(impl);
}

export async function loadSubject(target: Target, timeScale: number): Promise<Subject> {
  if (target.data) return (await import(target.url)).subjectFor(target.data, timeScale);
  if (target.disposable) {
    return await (await import("../disposables/subject.ts")).classSubject(target);
  }
  return subjectOf(await load(target));
}

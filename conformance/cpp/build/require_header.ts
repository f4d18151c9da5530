import type { Form } from "../forms/form.ts";
import { preambleOf } from "../source/names.ts";
import { DoesNotCompile, withErrors } from "./compiler.ts";
import type { Workplace } from "./workplace.ts";

/** Throws if the header does not compile by itself, or lacks a name that `form` has. */
export async function requireHeader(place: Workplace, form?: Form): Promise<void> {
  const alone = await place.compile("", []);
  if (!alone.ok) throw new DoesNotCompile(alone.stderr);
  for (const [code, cause] of form ? preambleOf(form).requirements(place.header, form) : []) {
    const { ok, stderr } = await place.compile(code, []);
    if (!ok) throw withErrors(cause, stderr);
  }
}

import { calledBy, type StatementType } from "../statements/statement.ts";
import { array } from "./array.ts";
import { anyClass } from "./class.ts";
import { members } from "./members.ts";
import { deleter } from "./deleter.ts";
import type { Form, FormType } from "./form.ts";
import { object } from "./object.ts";
import { observer } from "./observer.ts";

/** In the order in which they are tried. */
export const FORMS: Record<Form["name"], FormType> = {
  observer,
  object,
  array,
  deleter,
  class: anyClass,
  members,
};

export const formOf = ({ form }: { form: Form }): FormType => FORMS[form.name];

const known = new WeakMap<Form, readonly StatementType[]>();

/** Every statement that a class of this form might offer. */
export function statementsFor(form: Form): readonly StatementType[] {
  // A static function can be called on a pointer too, but it does nothing to that pointer.
  const callsStatic = (row: StatementType): boolean =>
    calledBy(row, "Ptr").some((name) => form.statics?.includes(name));
  return known.getOrInsertComputed(
    form,
    () => FORMS[form.name].statements(form).filter((row) => !callsStatic(row)),
  );
}

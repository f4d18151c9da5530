import { CHECKED, type Operation } from "../api/operation.ts";
import { array } from "./array.ts";
import { anyClass } from "./class.ts";
import { handle } from "./handle.ts";
import { members } from "./members.ts";
import { deleter } from "./deleter.ts";
import type { Form } from "./form.ts";
import type { FormType } from "./form_type.ts";
import { object } from "./object.ts";
import { observer } from "./observer.ts";

/** In the order in which they are tried. */
export const FORMS: Record<Form["name"], FormType> = {
  observer,
  object,
  array,
  deleter,
  handle,
  class: anyClass,
  members,
};

export const formOf = ({ form }: { form: Form }): FormType => FORMS[form.name];

/** Every operation that a class of this form might offer. */
export function operationsFor(form: Form): Operation[] {
  // A static function can be called on a pointer too, but it does nothing to that pointer.
  return FORMS[form.name].operations(form).filter(({ calls = [] }) =>
    !calls.some(({ type, name }) => type === CHECKED && form.statics?.includes(name))
  );
}

/** A resource that counts its disposals. */
export class Thing {
  refs = 0;
  disposals = 0;
  field = 0;

  constructor(readonly onDispose = () => {}) {}

  clone() {
    return Object.assign(new Thing(), { field: this.field });
  }

  [Symbol.dispose]() {
    this.disposals++;
    this.onDispose();
  }
}

export const failing = (error) =>
  new Thing(() => {
    throw error;
  });

/** What `action` throws. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("expected a throw");
}

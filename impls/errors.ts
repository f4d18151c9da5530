/** The base of every error that an ownership type throws about its own use. */
export class OwnershipError extends Error {
  /** Makes an error that is named after its class. */
  constructor(message: string) {
    super(message);
    this.name = new.target.name;
  }
}

/** A handle was used after it was released or moved, or after its resource went. */
export class ReleasedError extends OwnershipError {}

/** A strict lock found no owner left: C++'s `bad_weak_ptr`. */
export class ExpiredError extends OwnershipError {}

/** A resource that already has an owner was adopted again. */
export class DoubleAdoptError extends OwnershipError {}

/** An object that is marked as borrowed was adopted. */
export class BorrowedError extends OwnershipError {}

/** A handle was given to something that did not make it. */
export class ForeignHandleError extends OwnershipError {}

/** An arena or a table has no slot left. */
export class CapacityError extends OwnershipError {}

/** A caller of a pool waited for longer than its `acquireTimeout`. */
export class AcquireTimeoutError extends OwnershipError {}

/** A pool's `create` took longer than its `createTimeout`. */
export class CreateTimeoutError extends OwnershipError {}

/** A pool's `validate` took longer than its `validateTimeout`. */
export class ValidateTimeoutError extends OwnershipError {}

/** A pool refused a caller, because `maxWaiting` others were already waiting. */
export class QueueFullError extends OwnershipError {}

// A minifier renames classes, and leaves keys alone.
const classes = {
  OwnershipError,
  ReleasedError,
  ExpiredError,
  DoubleAdoptError,
  BorrowedError,
  ForeignHandleError,
  CapacityError,
  AcquireTimeoutError,
  CreateTimeoutError,
  ValidateTimeoutError,
  QueueFullError,
};
for (const [value, Class] of Object.entries(classes)) {
  Object.defineProperty(Class, "name", { value });
}

const aggregates = new WeakSet<object>();

/** Throws the only error as it is, several as an `AggregateError`, and returns if there is none. */
export function throwAll(errors: readonly unknown[]): void {
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1) {
    const all = new AggregateError(
      errors,
      `Cannot dispose cleanly: ${errors.length} disposals threw`,
    );
    aggregates.add(all);
    throw all;
  }
}

/** The errors of the disposals behind something that `throwAll` threw. */
export function disposalErrors(thrown: unknown): unknown[] {
  const isOurs = aggregates.has(thrown as object);
  return isOurs ? (thrown as AggregateError).errors.flatMap(disposalErrors) : [thrown];
}

/** The error for the use of a handle object that owns nothing any more. */
export function releasedError(action: string, state: string = "it was released"): ReleasedError {
  return new ReleasedError(`Cannot ${action} the handle: ${state}`);
}

/** The result of a lock, for a lock that must succeed. */
export function orExpired<Handle>(owner: Handle | undefined): Handle {
  if (owner === undefined) throw new ExpiredError("Cannot lock the weak handle: it has expired");
  return owner;
}

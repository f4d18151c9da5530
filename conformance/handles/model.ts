import type { Expectation, Step } from "./step.ts";

export interface ModelResource {
  name: string;
  gone: boolean;
  deleter: boolean;
  region?: string;
  key?: string;
  /** Whether it has ever been at either end of a link, or had a weak handle. */
  linked?: true;
  observed?: true;
  /** What its dispose does. */
  actions: Step[];
}

export interface ModelHandle {
  owns: ModelResource;
  /** The name of what `get` gives. */
  gives: string;
  /** Value semantics: this copy's own field. */
  payload: number;
  /** For a handle that was spent on a link, the resource that holds its share. */
  linkOf?: ModelResource;
}

/**
 * Ownership with no cleverness: a resource goes when no handle in the table owns it. There is no
 * count to get wrong. Its expectations hold whether nested disposals run at once or are queued.
 */
export class Model {
  readonly resources: Map<string, ModelResource> = new Map();
  readonly handles: Map<string, ModelHandle> = new Map();
  readonly observers: Map<string, ModelHandle> = new Map();
  /** Handles that were released, with what they owned. */
  readonly released: Map<string, ModelResource> = new Map();
  readonly #disposes: boolean;
  readonly #events: string[] = [];
  #probes: { probe: Step & { op: "probe" }; of: ModelResource; by: ModelResource }[] = [];
  #threw = false;
  #errors: string[] = [];

  constructor(disposes: boolean) {
    this.#disposes = disposes;
  }

  /** Performs a top-level step, and says what an implementation must show after it. */
  apply(step: Step): Expectation {
    const goneBefore = new Set([...this.resources.values()].filter(({ gone }) => gone));
    this.#threw = false;
    this.#errors = [];
    this.#perform(step);
    for (const { probe, of, by } of this.#probes.splice(0)) {
      // If both go in this one step, the answer depends on the order, which is not prescribed.
      probe.logged = !of.gone || of === by || goneBefore.has(of);
      if (probe.logged) this.#events.push(`${probe.from} ${of.gone ? "expired" : "locked"}`);
    }
    return {
      events: this.#events.toSorted(),
      handles: [...this.handles].filter(([, { linkOf }]) => !linkOf).map((
        [name, { owns, gives, payload }],
      ) => (
        { name, gives, payload, owners: this.ownersOf(owns).length }
      )),
      throws: this.#threw || this.#errors.length > 0,
      errors: this.#errors,
      hasDeadCycle: this.#unreachable().length > 0,
      locked: step.op === "lock" || step.op === "lockOrThrow"
        ? this.handles.has(step.out)
        : undefined,
    };
  }

  ownersOf(resource: ModelResource): string[] {
    return [...this.handles].filter(([, { owns }]) => owns === resource).map(([name]) => name);
  }

  #perform(step: Step, within?: ModelResource): void {
    const { handles, observers } = this;
    switch (step.op) {
      case "adopt":
      case "adoptWith":
      case "adoptInRegion":
      case "acquire": {
        const { resource: name, region, key } = step;
        const taken = key && [...this.resources.values()].find((r) => r.key === key && !r.gone);
        const owns = taken ||
          { name, gone: false, deleter: step.op === "adoptWith", region, key, actions: [] };
        this.resources.set(owns.name, owns);
        handles.set(step.out, { owns, gives: owns.name, payload: 0 });
        break;
      }
      case "copy":
        handles.set(step.out, { ...handles.get(step.from)! });
        break;
      case "alias":
        handles.set(step.out, { ...handles.get(step.from)!, gives: step.member });
        break;
      case "move":
        handles.set(step.out, handles.get(step.from)!);
        handles.delete(step.from);
        break;
      case "assign":
        handles.set(step.out, { ...handles.get(step.from)! });
        return this.#release(step.target);
      case "release":
        if (!within) this.released.set(step.from, handles.get(step.from)!.owns);
        return this.#release(step.from);
      case "surrender":
        handles.get(step.from)!.owns.gone = true;
        handles.delete(step.from);
        break;
      case "write":
        handles.get(step.from)!.payload = step.payload;
        break;
      case "link": {
        const [holder, link] = [handles.get(step.target)!.owns, handles.get(step.from)!];
        link.linkOf = holder;
        holder.linked = link.owns.linked = true;
        return;
      }
      case "collect":
        return this.#disposeTogether(this.#unreachable());
      case "releaseAgain":
        return;
      case "getStale":
      case "adoptBorrowed":
        this.#threw = true;
        break;
      case "observe":
        handles.get(step.from)!.owns.observed = true;
        observers.set(step.out, { ...handles.get(step.from)! });
        break;
      case "lock":
      case "lockOrThrow": {
        const observed = observers.get(step.from)!;
        if (!observed.owns.gone) handles.set(step.out, { ...observed });
        else if (step.op === "lockOrThrow") this.#threw = true;
        return;
      }
      case "forget":
        observers.delete(step.from);
        break;
      case "probe":
        this.#probes.push({
          probe: step,
          of: observers.get(step.from)!.owns,
          by: within!,
        });
        break;
      case "throw":
        this.#errors.push(step.error);
        break;
      case "onDispose":
        this.resources.get(step.resource)!.actions.push(...step.actions);
        break;
      case "openRegion":
        return;
      case "closeRegion":
        return this.#disposeTogether(
          [...this.resources.values()].filter((r) => r.region === step.region && !r.gone),
        );
    }
  }

  /** What no chain of links reaches from a handle outside them. */
  #unreachable(): ModelResource[] {
    const handles = [...this.handles.values()];
    const reached = new Set(handles.filter(({ linkOf }) => !linkOf).map(({ owns }) => owns));
    for (const from of reached) {
      for (const { owns, linkOf } of handles) if (linkOf === from) reached.add(owns);
    }
    return [...this.resources.values()].filter((r) => r.linked && !r.gone && !reached.has(r));
  }

  #disposeTogether(members: ModelResource[]): void {
    for (const owner of members.flatMap((member) => this.ownersOf(member))) {
      this.handles.delete(owner);
    }
    for (const member of members) this.#dispose(member);
  }

  #release(name: string): void {
    const owns = this.handles.get(name)?.owns;
    // A closing region has already spent the handles to its members.
    if (owns === undefined) return;
    this.handles.delete(name);
    if (this.#disposes && this.ownersOf(owns).length === 0) this.#dispose(owns);
  }

  #dispose(resource: ModelResource): void {
    resource.gone = true;
    this.#events.push(`${resource.name} ${resource.deleter ? "deleted" : "disposed"}`);
    for (const action of resource.actions) this.#perform(action, resource);
    for (const [name, { linkOf }] of this.handles) if (linkOf === resource) this.#release(name);
  }
}

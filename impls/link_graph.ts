/** The values of a `CycleCollector`, as a graph whose edges are its links. */
import type { Arena, ArenaHandle } from "./arena.ts";

const UNMARKED = -1;
/** The mark of a node whose component is complete. It is above every place on a stack. */
const DONE = 2 ** 30 - 1;

// Not a literal: V8 would learn from long-lived nodes to put the short-lived in the old generation too.
export class Node<T> {
  value: T;
  /** The shares that it holds. */
  links: Share<T>[] | undefined = undefined;
  /** For the use of one function of this file at a time. */
  mark = UNMARKED;

  constructor(value: T) {
    this.value = value;
  }
}

export type Share<T> = ArenaHandle<Node<T>>;

/**
 * The strongly connected components that `roots` reach, each after all that it reaches. This is the
 * path-based algorithm (Gabow, 2000), with stacks of its own so that a path may have any length.
 */
export function componentsBelow<T>(nodes: Arena<Node<T>>, roots: Iterable<Share<T>>): Share<T>[][] {
  const components: Share<T>[][] = [];
  // The nodes that have no component yet, each marked with its place here, and where components may start.
  const open: Share<T>[] = [];
  const starts: number[] = [];
  // The nodes from a root to the current one, and how many links each has followed.
  const path: Node<T>[] = [];
  const followed: number[] = [];

  const visit = (share: Share<T>): void => {
    if (!nodes.has(share)) return;
    const node = nodes.get(share);
    if (node.mark === UNMARKED) {
      starts.push(node.mark = open.push(share) - 1);
      path.push(node);
      followed.push(0);
    } else while (starts.at(-1)! > node.mark) starts.pop();
  };
  for (const root of roots) {
    for (visit(root); path.length > 0;) {
      const node = path.at(-1)!;
      const link = node.links?.[followed[followed.length - 1]!++];
      if (link !== undefined) {
        visit(link);
        continue;
      }
      path.pop();
      followed.pop();
      if (starts.at(-1) !== node.mark) continue;
      const component = open.splice(starts.pop()!);
      for (const share of component) nodes.get(share).mark = DONE;
      components.push(component);
    }
  }
  for (const component of components) {
    for (const share of component) nodes.get(share).mark = UNMARKED;
  }
  return components;
}

/** Whether every owner of the component's nodes is a link from one of them: trial deletion. */
export function ownsOnlyItself<T>(nodes: Arena<Node<T>>, component: readonly Share<T>[]): boolean {
  if (!component.every((share) => nodes.has(share))) return false;
  let owners = 0;
  for (const share of component) {
    nodes.get(share).mark = DONE;
    owners += nodes.useCount(share);
  }
  for (const share of component) {
    for (const link of nodes.get(share).links ?? []) {
      if (nodes.has(link) && nodes.get(link).mark === DONE) owners--;
    }
  }
  for (const share of component) nodes.get(share).mark = UNMARKED;
  return owners <= 0;
}

import assert from "node:assert/strict";
import { CycleCollector } from "./cycle_collector.ts";

Deno.test("CycleCollector: a ring of a million goes, though its shares were all spent on links", () => {
  let freed = 0;
  const graph = new CycleCollector({ deleter: () => freed++ });
  const ring = Array.from({ length: 1_000_000 }, (_, n) => graph.adopt(n));
  ring.forEach((node, n) => graph.link(node, ring[(n + 1) % ring.length]));
  graph.collect();
  assert.deepEqual([freed, graph.size], [1_000_000, 0]);
});

Deno.test("CycleCollector: a lock revives a dead cycle, and a dispose may kill another", () => {
  const graph = new CycleCollector({ deleter: (action) => action() });
  const loop = (action) => {
    const node = graph.adopt(action);
    graph.link(node, graph.copy(node));
    return node;
  };
  const second = loop(() => {});
  const first = loop(() => graph.release(second));
  const weak = graph.weak(first);
  graph.release(first);
  const revived = graph.lock(weak);
  graph.collect();
  assert.equal(graph.size, 2);
  graph.release(revived);
  graph.collect();
  assert.equal(graph.size, 0);
  assert.throws(() => graph.link(first, second), { name: "ReleasedError" });
});

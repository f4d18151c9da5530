import { openOwners } from "../../bench/threads/owners.ts";

/** Churns copies of each resource in step with the other thread, then ends its own owner. */
self.onmessage = ({ data: { design, buffer, resources, pairs, side, disposals, arrivals } }) => {
  const owners = openOwners(design, buffer, resources);
  for (let resource = 0; resource < resources; resource++) {
    Atomics.add(arrivals, 0, 1);
    Atomics.notify(arrivals, 0);
    for (let seen, spins = 0; (seen = Atomics.load(arrivals, 0)) < 2 * (resource + 1); spins++) {
      if (spins > 2000) Atomics.wait(arrivals, 0, seen, 5);
    }
    const mine = 4 * resource + 2 * side;
    for (let pair = 0; pair < pairs; pair++) {
      owners.copy(resource, mine, mine + 1);
      // While this thread still owns it, a disposal is early, and counts as many.
      if (owners.release(resource, mine + 1)) Atomics.add(disposals, resource, 100);
    }
    if (owners.release(resource, mine)) Atomics.add(disposals, resource, 1);
  }
  self.postMessage("done");
};

/** A broken implementation, the scenario that must reject it, and a part of the reason. */
export const slip = (fails, because, make) => ({ fails, because, make });

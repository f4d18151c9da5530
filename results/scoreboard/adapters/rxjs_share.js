import { Observable, ReplaySubject, share } from "rxjs";

function subscribe(shared) {
  const handle = { shared, resource: undefined, subscription: undefined };
  handle.subscription = shared.subscribe((resource) => handle.resource = resource);
  return handle;
}

// `share` counts subscribers, and tears its source down when the last one leaves.
export default {
  name: "rxjs-share",
  semantics: "shared",
  // A subscription that is closed ignores `unsubscribe`.
  guarantees: ["double-release"],
  adopt(resource) {
    const source = new Observable((subscriber) => {
      subscriber.next(resource);
      return () => resource[Symbol.dispose]();
    });
    return subscribe(source.pipe(share({ connector: () => new ReplaySubject(1) })));
  },
  get: (handle) => handle.resource,
  copy: (handle) => subscribe(handle.shared),
  release: (handle) => void handle.subscription.unsubscribe(),
};

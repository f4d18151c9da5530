/** The functions that specified operations call. */
import { symbolsIn } from "./symbols.ts";

const HELPERS: Readonly<Record<string, string>> = {
  constant: "template <class T> const T& constant(const T& value) { return value; }",
  implicitly: "template <class T> T implicitly(T value) { return value; }",
  idOf: "inline int idOf(const Node* node) { return node ? node->id : 0; }",
  nodeOf: `inline Node* nodeOf(Node* node) { return node; }
inline Node* nodeOf(Node& node) { return std::addressof(node); }`,
  newArray: "inline Node* newArray(int id) { return (new Node[3])->renumber(id); }",
  deleteNode: "inline void deleteNode(Node* node) { Deleter()(node); }",
  attached: "template <class P> P attached(Node* node) { P p; p.Attach(node); return p; }",
  copiedOut:
    "template <class P> Node* copiedOut(P& p) { Node* out = nullptr; p.CopyTo(&out); return out; }",
  areAligned:
    `template <class P> bool isAligned(const P& p) { return std::size_t(const_cast<P&>(p).operator->()) % alignof(Aligned) == 0; }
template <class P> bool hasAlignedCopy(const P& p, decltype(P(p))* = nullptr) { return isAligned(P(p)); }
template <class... P> bool hasAlignedCopy(const P&...) { return true; }
template <class P> bool areAligned(const P& a, const P& b, const P& c) {
  return isAligned(a) && isAligned(b) && isAligned(c) && hasAlignedCopy(a) && hasAlignedCopy(b) && hasAlignedCopy(c);
}`,
  isApartAfterReference: `template <class P> bool isApartAfterReference(P& p) {
  const Node* held = p.operator->();
  const P copy(p);
  return copy.operator->() != held;
}`,
  static_pointer_cast:
    "template <class> void static_pointer_cast();  // lets ADL find the real one",
  dynamic_pointer_cast:
    "template <class> void dynamic_pointer_cast();  // lets ADL find the real one",
  copyOften:
    "template <class P> void copyOften(P& p) { for (int i = 0; i < 2000; i++) P copy(p); }",
  swapBoth: "template <class P> void swapBoth(P& a, P& b) { using std::swap; swap(a, b); }",
  moveThroughVector: `template <class P> void moveThroughVector(P& a, P& b) {
  std::vector<P> all;
  all.push_back(std::move(a));
  all.push_back(std::move(b));
  P last(std::move(all.back()));
  all.pop_back();
  all.insert(all.begin(), std::move(last));
  all.reserve(100);
  a = std::move(all[1]);
  b = std::move(all[0]);
}`,
  copyThroughContainers: `template <class P> void copyThroughContainers(const P& a, const P& b) {
  std::vector<P> all;
  for (int i = 0; i < 40; i++) all.insert(all.begin() + i / 2, i % 3 ? a : b);
  std::sort(all.begin(), all.end(), [](const P x, const P y) { return x->id < y->id; });
  all.erase(all.begin() + 5, all.begin() + 25);
  std::list<P> list(all.begin(), all.end());
}`,
};

/** The helpers that `code` calls. */
export function helpersOf(code: string): string[] {
  const symbols = symbolsIn(code);
  return Object.keys(HELPERS).filter((name) => symbols.has(name)).map((name) => HELPERS[name]!);
}

/** The base for a pointer that counts by COM's names or Boost's, if the user names none. */
export const COUNTED = `struct Counted {
  Counted() {}
  Counted(const Counted&) {}
  Counted& operator=(const Counted&) { return *this; }
  virtual ~Counted() {}
  unsigned AddRef() const { return __atomic_add_fetch(&count, 1, __ATOMIC_RELAXED); }
  unsigned Release() const {
    unsigned left = __atomic_sub_fetch(&count, 1, __ATOMIC_ACQ_REL);
    if (left == 0) delete this;
    return left;
  }
  friend void intrusive_ptr_add_ref(const Counted* object) { object->AddRef(); }
  friend void intrusive_ptr_release(const Counted* object) { object->Release(); }
  mutable unsigned count = 0;
};`;

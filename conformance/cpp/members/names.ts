/**
 * What the names of members and parameters tell us. A member with one of the standard's names gets
 * the standard's precondition. Every name is compared in lower case, without underscores.
 */

export const plain = (name: string): string => name.toLowerCase().replace(/_|\s/g, "");

const oneOf = (words: string): RegExp => new RegExp(`^(${words.trim().split(/\s+/).join("|")})$`);

export const MEMBER = {
  /** Members that add to the object. They may be called on an empty one, and with any size. */
  grows: oneOf(
    String
      .raw`push\w* (try)?emplace\w* (try)?insert\w* append\w* prepend add enqueue put write assign\w*
    resize\w* reserve grow\w* expand\w* extend\w* ensure\w* (re)?alloc\w* create map fill setcapacity rehash operator\+=`,
  ),
  /** Other members that have no precondition. */
  isAlwaysLegal: oneOf(
    String.raw`clear reset close (re)?open swap size length (is)?empty capacity maxsize shrinktofit
    c?r?begin c?r?end data cstr find count contains hasvalue valueor release flush sort reverse operator(=|==|!=|bool|!)`,
  ),
  needsElement: oneOf(
    String
      .raw`front back top first last pop\w* peek\w* dequeue shift (take|remove|drop)(first|last|front|back)`,
  ),
  needsValue: oneOf(String.raw`operator(\*|->|\(\)) value`),
  /** Members whose first number is an index, whatever it is called. */
  indexes: oneOf(
    String
      .raw`operator\[\] at erase\w* remove\w* swapremove insert\w* get set takeat substr replace`,
  ),
  /** Members that are known to take the iterators of the object that they are called on. */
  takesIterators: oneOf(
    "insert emplace emplacehint erase extract replace splice tryemplace insertorassign (insert|emplace|erase)after",
  ),
  /** The standard lets these take an element of the container itself. */
  takesOwnElement: oneOf("(push|emplace)(back|front)? insert emplace resize"),
  takesOwnText: oneOf(String.raw`append assign insert operator\+?=`),
  /** These return a pointer that the object goes on owning. */
  lends: oneOf(
    String
      .raw`get data cstr c?r?begin c?r?end find insert erase emplace\w* operator(->|\[\]|\w+\*)`,
  ),
  /** After these, the caller has to free what the object held. */
  givesUp:
    /release|detach|dismiss|disown|leak|forget|relinquish|steal|abandon|^take$|own(er|s|ed|ing)|(auto|no)(delete|close|free)|on(delete|destroy|destruct|exit)/,
  /** These belong to a protocol that only the class's documentation knows. */
  hasUnknownPrecondition:
    /^(un|add|inc|dec|de|drop)?ref(erence|count)?$|^(retain|grab|drop|free|dealloc|destr|dispos|delete|finali[sz]|fini$|cleanup|deinit|uninit|teardown|construct|attach|adopt|commit|increment|decrement|operator&$)|unsafe|unchecked|uninit|noinit|nocheck|nogrow|assume|internal|overwrite|addressof|^(force)?set(size|length|len|count|end)$/,
  /** One call of these, straight after the default constructor, is part of making the object. */
  initializes: /^(init|setup)/,
  counts: /^(add|inc)?ref$|^retain$/,
  /** These return a new object, and not a view of the old one. */
  copies: oneOf(String.raw`clone copy dup(licate)? substr operator\+`),
  /** These return a pointer that the caller is to delete. */
  makes: /^(new|create|make|open|load|from|parse|build)/,
};

/** How a pool hands blocks out, and how it takes them back. */
export const POOL_VERBS = {
  memory: [/^(aligned)?(alloc|malloc)/, /^(dealloc|free)/],
  object: [/^(construct|create|make|new)/, /^(destroy|delete)/],
  loan: [
    /^(acquire|get|take|borrow|obtain|checkout)$/,
    /^(release|put|recycle|giveback|return|checkin)/,
  ],
} as const;

export const PARAMETER = {
  index: /^(i|j|k|at|where|which|start|first|from|begin)$|(index|idx|pos|position|offset|off)\d?$/,
  end: /^(to|end|last|stop)$/,
  length: /^(n|sz|num)$|len|size|count|bytes/,
  alignment: /align/,
  descriptor: /fd$|^fd|descriptor|fildes|^sock(et)?$|^fileno$/,
  /** A number that the class has handed out. We cannot make one up. */
  handle: /^(id|h)$|handle|slot|token|ticket/,
  path: /path|file|^fn(ame)?$|^db(name)?$|^ur[il]$/,
  folder: /dir|folder/,
  mode: /^(open)?mode$/,
  /** For a template's parameter. */
  iterator: /iter|^(it|ii|in|input|fwd|forward)$|(in|input|fwd|forward|rand)it$/,
  callable:
    /^(f|fn|fp|ef|fun|func\w*|op|cb|d|dp|del)$|functor|callable|callback|pred|compar|order|^(less|cmp|comp)$|visitor|deleter|lambda|handler|action|closure|cleanup/,
  signature: /^sig|signature/,
  allocator: /alloc/,
  character: /^char/,
};

/** A type of this name promises something of the other arguments, such as that they are sorted. */
export const PROMISING_TAG = /ordered|sorted|unsafe|init_t|noinit|adopt|unchecked/i;

// Finds the names that a plug-in gives, in namespace ownbench or by flags. The plug-in's header
// comes before this one. Everything that we build around it is C++11, so that -std can be anything.
#pragma once
#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>

// A name that namespace ownbench does not declare itself is found through the using-directive.
namespace ownbench_defaults {
struct Absent {};
template <class T> using Weak = Absent;
using Base = Absent;
template <class T> void make();
constexpr bool thread_safe = false;
}
namespace ownbench {
using namespace ownbench_defaults;
}

namespace ownbench_harness {
using ownbench_defaults::Absent;

template <class T> using Pointer = OWNBENCH_POINTER<T>;
template <class T> using WeakPointer = OWNBENCH_WEAK<T>;

// A base may be a class, or a template that takes the class that derives from it.
template <class T, class B> B* baseFor(std::false_type* = nullptr);
template <class T, template <class...> class B> B<T>* baseFor(std::true_type* = nullptr);
template <class B> std::false_type isTemplate();
template <template <class...> class B> std::true_type isTemplate();
template <class T> using BaseOf = typename std::remove_pointer<decltype(baseFor<T, OWNBENCH_BASE>())>::type;

template <class T> auto hasMake(int) -> decltype(void(::ownbench::make<T>(1)), std::true_type());
template <class T> std::false_type hasMake(long);
}

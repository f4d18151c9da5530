// The value questions in Go. They mirror structs.ts, storage.ts and hot_paths.ts in bench/workloads/.
package main

import (
	"fmt"
	"os"
	"sync"
	"unsafe"
)

const (
	window   = 1024
	ringSize = 64
	holders  = 4
	elements = 100000
)

func expect(what string, actual, expected int64) {
	if actual != expected {
		fmt.Fprintf(os.Stderr, "error: the workload expected %d %s, and saw %d\n", expected, what, actual)
		os.Exit(1)
	}
}

type item struct{ refs, key int64 }

// hotPath stores values or pointers of type H in a live window.
func hotPath[H any](workload string, fill func(slots []H)) prepared {
	slots, owners := make([]H, window), make([]H, ringSize)
	fill(owners)
	alloc := func() { fill(slots) }
	switch workload {
	case "alloc":
		return prepared{window, nil, alloc}
	case "copy":
		return prepared{window, nil, func() {
			for i := range slots {
				slots[i] = owners[i&(ringSize-1)]
			}
		}}
	}
	return prepared{window, alloc, func() {
		for i := range slots {
			slots[i] = owners[0]
		}
	}}
}

// fieldsOf views a struct, which is an array type here, as its fields. Go's generics cannot index
// arrays of several lengths.
func fieldsOf[S any](s *S) []int64 {
	return unsafe.Slice((*int64)(unsafe.Pointer(s)), unsafe.Sizeof(*s)/8)
}

func structs[S any](byValue bool) prepared {
	const operations = window / holders
	values, pointers := make([]S, ringSize), make([]*S, ringSize)
	return prepared{operations, nil, func() {
		var sum int64
		for i := 0; byValue && i < operations; i++ {
			var first S
			for fields, f := fieldsOf(&first), 0; f < len(fields); f++ {
				fields[f] = int64(i)
			}
			for holder := 0; holder < holders; holder++ {
				slot := (i*holders + holder) & (ringSize - 1)
				values[slot] = first
				sum += fieldsOf(&values[slot])[0]
			}
		}
		for i := 0; !byValue && i < operations; i++ {
			first := new(S)
			for fields, f := fieldsOf(first), 0; f < len(fields); f++ {
				fields[f] = int64(i)
			}
			for holder := 0; holder < holders; holder++ {
				slot := (i*holders + holder) & (ringSize - 1)
				pointers[slot] = first
				sum += fieldsOf(pointers[slot])[0]
			}
		}
		expect("as the sum of the keys", sum, holders*operations*(operations-1)/2)
	}}
}

// Real structs, which Go passes in registers while they fit. It never does so with an array.
type pair[S any] struct{ a, b S }
type s2 = pair[int64]
type s4 = pair[s2]
type s8 = pair[s4]
type s16 = pair[s8]
type s32 = pair[s16]
type s64 = pair[s32]
type s128 = pair[s64]
type s256 = pair[s128]

// Both callees are function values, so neither is inlined.
//
//go:noinline
func passing[S any](byValue bool, ofValue func(S) int64, ofPointer func(*S) int64) prepared {
	existing := new(S)
	fieldsOf(existing)[0] = 1
	return prepared{window, nil, func() {
		var sum int64
		for i := 0; byValue && i < window; i++ {
			sum += ofValue(*existing)
		}
		for i := 0; !byValue && i < window; i++ {
			sum += ofPointer(existing)
		}
		expect("as the sum of the keys", sum, window)
	}}
}

type quad struct{ a, b, c, d int64 }

func buildValues() []quad {
	quads := make([]quad, elements)
	for i := range quads {
		n := int64(i)
		quads[i] = quad{n, n, n, n}
	}
	return quads
}

func sumValues(quads []quad) {
	var sum int64
	for i := range quads {
		sum += quads[i].a + quads[i].d
	}
	expect("as the sum", sum, elements*(elements-1))
}

func buildPointers() []*quad {
	quads := make([]*quad, elements)
	for i := range quads {
		n := int64(i)
		quads[i] = &quad{n, n, n, n}
	}
	return quads
}

func sumPointers(quads []*quad) {
	var sum int64
	for _, q := range quads {
		sum += q.a + q.d
	}
	expect("as the sum", sum, elements*(elements-1))
}

func (q *quad) use(n int64) int64 {
	blank := q.a
	*q = quad{n, n, n, n}
	return blank + q.d
}

// The struct is dropped where it was made, so a fresh one need not be on the heap at all.
func temporaries(pooled bool) prepared {
	pool := sync.Pool{New: func() any { return new(quad) }}
	return prepared{window, nil, func() {
		var sum int64
		for i := int64(0); !pooled && i < window; i++ {
			sum += new(quad).use(i)
		}
		for i := int64(0); pooled && i < window; i++ {
			q := pool.Get().(*quad)
			sum += q.use(i)
			*q = quad{}
			pool.Put(q)
		}
		expect("as the sum", sum, window*(window-1)/2)
	}}
}

func pooling[S any](pooled bool) prepared {
	pool := sync.Pool{New: func() any { return new(S) }}
	ring := make([]*S, ringSize)
	for i := range ring {
		ring[i] = new(S)
	}
	return prepared{4 * ringSize, nil, func() {
		var dirty int64
		for i := 0; i < 4*ringSize; i++ {
			slot := &ring[i&(ringSize-1)]
			if pooled {
				var blank S
				**slot = blank
				pool.Put(*slot)
				*slot = pool.Get().(*S)
			} else {
				*slot = new(S)
			}
			dirty += fieldsOf(*slot)[0]
			fieldsOf(*slot)[0] = 1
		}
		expect("objects that were not blank", dirty, 0)
	}}
}

func prepare(byValue bool, workload string) prepared {
	sizes := map[string]func(bool) prepared{
		"struct/2": structs[[2]int64], "struct/4": structs[[4]int64],
		"struct/8": structs[[8]int64], "struct/16": structs[[16]int64],
		"struct/32": structs[[32]int64], "struct/64": structs[[64]int64],
		"struct/128": structs[[128]int64], "struct/256": structs[[256]int64],
	}
	if sized, ok := sizes[workload]; ok {
		return sized(byValue)
	}
	switch workload {
	case "pass/2":
		return passing(byValue, func(s s2) int64 { return s.a }, func(s *s2) int64 { return s.a })
	case "pass/4":
		return passing(byValue, func(s s4) int64 { return s.a.a }, func(s *s4) int64 { return s.a.a })
	case "pass/8":
		return passing(byValue, func(s s8) int64 { return s.a.a.a }, func(s *s8) int64 { return s.a.a.a })
	case "pass/16":
		return passing(byValue, func(s s16) int64 { return s.a.a.a.a }, func(s *s16) int64 { return s.a.a.a.a })
	case "pass/32":
		return passing(byValue, func(s s32) int64 { return s.a.a.a.a.a }, func(s *s32) int64 { return s.a.a.a.a.a })
	case "pass/64":
		return passing(byValue, func(s s64) int64 { return s.a.a.a.a.a.a }, func(s *s64) int64 { return s.a.a.a.a.a.a })
	case "pass/128":
		return passing(byValue, func(s s128) int64 { return s.a.a.a.a.a.a.a }, func(s *s128) int64 { return s.a.a.a.a.a.a.a })
	case "pass/256":
		return passing(byValue, func(s s256) int64 { return s.a.a.a.a.a.a.a.a }, func(s *s256) int64 { return s.a.a.a.a.a.a.a.a })
	case "slice/values":
		return prepared{elements, nil, func() { sumValues(buildValues()) }}
	case "slice/pointers":
		return prepared{elements, nil, func() { sumPointers(buildPointers()) }}
	case "slice/values-read":
		quads := buildValues()
		return prepared{elements, nil, func() { sumValues(quads) }}
	case "slice/pointers-read":
		quads := buildPointers()
		return prepared{elements, nil, func() { sumPointers(quads) }}
	case "pool/temporary-fresh", "pool/temporary-pooled":
		return temporaries(workload == "pool/temporary-pooled")
	case "pool/small-fresh", "pool/small-pooled":
		return pooling[quad](workload == "pool/small-pooled")
	case "pool/large-fresh", "pool/large-pooled":
		return pooling[[8192]int64](workload == "pool/large-pooled")
	case "alloc", "copy", "release", "release-shared":
		if byValue {
			return hotPath(workload, func(slots []item) {
				for i := range slots {
					slots[i] = item{key: int64(i)}
				}
			})
		}
		return hotPath(workload, func(slots []*item) {
			for i := range slots {
				slots[i] = &item{key: int64(i)}
			}
		})
	}
	fmt.Fprintln(os.Stderr, "unknown workload", workload)
	os.Exit(2)
	return prepared{}
}

// The value questions in Go. They mirror bench/workloads/go.ts and hot_paths.ts.
// Usage: values go-value|go-pointer WORKLOAD SLICE_MS. Prints one measurement as JSON.
package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"
	"sync"
	"time"
	"unsafe"
)

const (
	window   = 1024
	ringSize = 64
	holders  = 4
	elements = 100000
	samples  = 12
)

// A trial's run is timed, and its setUp is not.
type trial struct {
	operations int
	setUp, run func()
}

func expect(what string, actual, expected int64) {
	if actual != expected {
		fmt.Fprintf(os.Stderr, "the workload expected %d %s, and saw %d\n", expected, what, actual)
		os.Exit(1)
	}
}

type item struct{ refs, key int64 }

// hotPath stores values or pointers of type H in a live window.
func hotPath[H any](workload string, fill func(slots []H)) trial {
	slots, owners := make([]H, window), make([]H, ringSize)
	fill(owners)
	alloc := func() { fill(slots) }
	switch workload {
	case "alloc":
		return trial{window, nil, alloc}
	case "copy":
		return trial{window, nil, func() {
			for i := range slots {
				slots[i] = owners[i&(ringSize-1)]
			}
		}}
	}
	return trial{window, alloc, func() {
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

func structs[S any](byValue bool) trial {
	const operations = window / holders
	values, pointers := make([]S, ringSize), make([]*S, ringSize)
	return trial{operations, nil, func() {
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

type quad struct{ a, b, c, d int64 }

func sliceOfValues() {
	quads := make([]quad, elements)
	for i := range quads {
		n := int64(i)
		quads[i] = quad{n, n, n, n}
	}
	var sum int64
	for i := range quads {
		sum += quads[i].a + quads[i].d
	}
	expect("as the sum", sum, elements*(elements-1))
}

func sliceOfPointers() {
	quads := make([]*quad, elements)
	for i := range quads {
		n := int64(i)
		quads[i] = &quad{n, n, n, n}
	}
	var sum int64
	for _, q := range quads {
		sum += q.a + q.d
	}
	expect("as the sum", sum, elements*(elements-1))
}

func pooling[S any](pooled bool) trial {
	pool := sync.Pool{New: func() any { return new(S) }}
	ring := make([]*S, ringSize)
	for i := range ring {
		ring[i] = new(S)
	}
	return trial{4 * ringSize, nil, func() {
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

func prepare(byValue bool, workload string) trial {
	sizes := map[string]func(bool) trial{
		"struct/2": structs[[2]int64], "struct/4": structs[[4]int64],
		"struct/8": structs[[8]int64], "struct/16": structs[[16]int64],
		"struct/32": structs[[32]int64], "struct/64": structs[[64]int64],
		"struct/128": structs[[128]int64], "struct/256": structs[[256]int64],
	}
	if sized, ok := sizes[workload]; ok {
		return sized(byValue)
	}
	switch workload {
	case "slice/values":
		return trial{elements, nil, sliceOfValues}
	case "slice/pointers":
		return trial{elements, nil, sliceOfPointers}
	case "pool/small-fresh", "pool/small-pooled":
		return pooling[quad](workload == "pool/small-pooled")
	case "pool/large-fresh", "pool/large-pooled":
		return pooling[[8192]int64](workload == "pool/large-pooled")
	case "alloc", "copy", "release":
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
	return trial{}
}

var began = time.Now()

func now() float64 { return float64(time.Since(began)) }

func sample(t trial, ms float64) float64 {
	until, timed, clock, batches := now()+ms*1e6, 0.0, math.Inf(1), 0.0
	for end := 0.0; end < until; batches++ {
		if t.setUp != nil {
			t.setUp()
		}
		before := now()
		start := now()
		t.run()
		end = now()
		timed += end - start
		clock = math.Min(clock, start-before)
	}
	return math.Max(1e-3, (timed/batches-clock)/float64(t.operations))
}

// The reference loop stores no pointer, so that a running collection does not slow it down.
var cells [64]int32
var marks [window]int

func referenceLoop() {
	for i := 0; i < 16*window; i++ {
		cells[i&63] = (cells[i&63] + 1) & 1023
		marks[i&(window-1)] = i & 63
	}
}

func main() {
	if len(os.Args) != 4 {
		fmt.Fprintln(os.Stderr, "usage: values go-value|go-pointer WORKLOAD SLICE_MS")
		os.Exit(2)
	}
	sliceMs, _ := strconv.ParseFloat(os.Args[3], 64)
	t := prepare(os.Args[1] == "go-value", os.Args[2])
	sample(t, 20)
	var times, reference []float64
	for i := 0; i < samples; i++ {
		times = append(times, sample(t, sliceMs/samples))
		reference = append(reference, sample(trial{16 * window, nil, referenceLoop}, 0.3))
	}
	json.NewEncoder(os.Stdout).Encode(map[string][]float64{"samples": times, "reference": reference})
}

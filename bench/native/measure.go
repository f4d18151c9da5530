// The clock, and the child's side of sandbox/protocol.ts. It mirrors bench/worker/.
// Usage: values go-value|go-pointer WORKLOAD
package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"time"
)

// A prepared workload's run is timed, and its setUp is not.
type prepared struct {
	operations int
	setUp, run func()
}

var began = time.Now()

func now() float64 { return float64(time.Since(began)) }

// What reading the clock costs: the least of all readings.
var clock = math.Inf(1)

func sample(t prepared, ms float64) float64 {
	until, timed, batches := now()+ms*1e6, 0.0, 0.0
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
	t := prepare(os.Args[1] == "go-value", os.Args[2])
	input := json.NewDecoder(os.Stdin)
	var message struct {
		Token, Call string
		Argument    struct{ Ms, WarmUpMs float64 }
	}
	for input.Decode(&message) == nil {
		value := "null"
		switch ms := message.Argument.Ms; message.Call {
		case "":
			continue
		case "prepare":
			sample(t, message.Argument.WarmUpMs)
		case "sample":
			sample(t, ms/3)
			ns := sample(t, ms)
			reference := sample(prepared{16 * window, nil, referenceLoop}, 0.05)
			value = fmt.Sprintf(`{"sample":%g,"reference":%g}`, ns, reference)
		}
		fmt.Printf("%s{\"value\":%s}\n", message.Token, value)
	}
}

// Package random gives reproducible streams of random numbers, each named by a
// path of keys such as (seed, target, step, surrogate). A result therefore does
// not depend on which thread, back end or shard asks first.
package random

import (
	"math/bits"
	"math/rand/v2"
)

// Key names a stream.
type Key uint64

// Seed returns the root key of a run.
func Seed(seed int) Key { return Key(0).Sub(seed) }

// Sub returns the key of a stream that is independent of k's and of its siblings'.
func (k Key) Sub(path ...int) Key {
	for _, p := range path {
		k = Key(mix(mix(uint64(k)+golden) ^ uint64(p)))
	}
	return k
}

// Rand starts the stream that k names.
func (k Key) Rand() *rand.Rand {
	return rand.New(rand.NewPCG(uint64(k), mix(uint64(k))))
}

// Shuffle permutes values by the stream that k names. It is the inner loop of
// most surrogates, so it steps SplitMix64 in line, not through rand.Source.
func Shuffle[T any](k Key, values []T) {
	state := uint64(k)
	for i := len(values) - 1; i > 0; i-- {
		state += golden
		j, _ := bits.Mul64(mix(state), uint64(i+1))
		values[i], values[j] = values[j], values[i]
	}
}

const golden = 0x9e3779b97f4a7c15

// mix is the output function of SplitMix64 (Steele, Lea and Flood 2014).
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

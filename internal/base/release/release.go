// Package release names the releases of Headwater.
package release

import "slices"

// Version is this release's. python/src/headwater/__init__.py repeats it, and a test compares them.
const Version = "0.2.0"

// First is the release that wrote no version into what it stored.
const First = "0.1.0"

// All lists the releases, oldest first.
var All = []string{First, Version}

// Before reports whether release a is older than release b.
func Before(a, b string) bool { return slices.Index(All, a) < slices.Index(All, b) }

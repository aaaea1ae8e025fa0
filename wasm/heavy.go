//go:build js && heavy

package main

import _ "github.com/headwater-net/headwater/shared/format/heavy"

package fault

import "errors"

// ErrRetracted is how a back end takes back the sums that it has given, having
// found its device wrong. It works without the device from then on, so the job
// should start again on the same back end.
var ErrRetracted = errors.New("the device gave wrong sums, so its earlier work cannot be trusted")

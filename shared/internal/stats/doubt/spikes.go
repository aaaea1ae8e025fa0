package doubt

var spikeKinds []Kind

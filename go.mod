module github.com/headwater-net/headwater

go 1.26.0

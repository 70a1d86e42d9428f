# Each target installs the system packages that it lacks, and says so first.

BUILD_PACKAGES = gcc libc6-dev pkg-config libudev-dev libusb-1.0-0-dev fuse3

.PHONY: build demo test packages

build: packages
	cargo build --locked --release

demo: packages
	cargo run --locked -- demo

test: packages
	cargo test --locked

packages:
	@scripts/install-packages $(BUILD_PACKAGES)

#!/bin/bash
# Runs the GPIO back ends against a real Linux kernel: Debian 12's, with the gpio-sim driver, under qemu.
#
#   sudo apt install qemu-system-x86 gpiod cpio linux-headers-amd64 build-essential
#   npm run build && scripts/gpio-sim/run.sh [libgpiod-2.x.tar.xz]
#
# With the source archive of libgpiod 2, its tools are built and tried too. The first run downloads about 210 MB into
# $WORK. The guest has no network, and sees this computer's files read-only.
set -euo pipefail
here=$(dirname "$(realpath "$0")")
archive=${1:+$(realpath "$1")}
WORK=${WORK:-${TMPDIR:-/tmp}/stereogate-gpio-sim}
release=$(apt-cache depends linux-headers-amd64 | sed -n 's/.*Depends: linux-headers-//p')
mkdir -p "$WORK" && cd "$WORK"

fetch_kernel() {
  apt-get download "linux-image-$release" linux-source-6.1 busybox-static
  for package in ./*.deb; do dpkg-deb --extract "$package" debian; done
}

# Debian builds neither gpio-sim nor the interrupt simulator that it needs, so both go into one module.
build_driver() {
  mkdir -p driver
  tar -xf debian/usr/src/linux-source-6.1.tar.xz -C driver --transform 's|.*/||' --wildcards \
    '*/drivers/gpio/gpio-sim.c' '*/drivers/gpio/gpiolib.h' '*/kernel/irq/irq_sim.c'
  # irq_to_desc is not exported to modules.
  sed -i 's/handle_simple_irq(irq_to_desc(irqnum))/generic_handle_irq(irqnum)/' driver/irq_sim.c
  printf 'obj-m := gpiosim.o\ngpiosim-y := gpio-sim.o irq_sim.o\n' > driver/Kbuild
  make -s -C "/usr/src/linux-headers-$release" M="$PWD/driver" modules
}

build_gpiod2() {
  mkdir -p gpiod2 root/gpiod2
  tar -xf "$archive" -C gpiod2 --strip-components=1
  for tool in gpiodetect gpioinfo gpioget gpioset gpiomon; do
    gcc -static -w -D_GNU_SOURCE -DGPIOD_VERSION_STR='"2"' -Igpiod2/include -o "root/gpiod2/$tool" \
      "gpiod2/tools/$tool.c" gpiod2/tools/tools-common.c gpiod2/lib/*.c
  done
}

pack_guest() {
  local modules='configfs virtio_ring virtio virtio_pci_modern_dev virtio_pci_legacy_dev virtio_pci netfs fscache 9pnet 9pnet_virtio 9p'
  cp debian/bin/busybox driver/gpiosim.ko root/
  for module in $modules; do cp "$(find debian/lib/modules -name "$module.ko")" root/; done
  cat > root/init <<INIT
#!/busybox sh
for module in $modules gpiosim; do /busybox insmod /\$module.ko; done
/busybox mkdir /host
/busybox mount -t 9p -o trans=virtio,ro,cache=loose,msize=512000 host /host
/busybox mount -t proc proc /host/proc
/busybox mount -t sysfs sysfs /host/sys
/busybox mount -t configfs configfs /host/sys/kernel/config
/busybox mount -t devtmpfs dev /host/dev
/busybox mount -t tmpfs run /host/run
/busybox cp -r /gpiod2 /host/run/ 2> /dev/null
/busybox ip link set lo up
PATH=/usr/bin:/bin TMPDIR=/run /busybox chroot /host $(command -v node) $here/../../dist/scripts/gpio-sim/guest.js
/busybox poweroff -f
INIT
  chmod +x root/init
  (cd root && find . | cpio --quiet -o -H newc) > guest.cpio
}

[ -f "debian/boot/vmlinuz-$release" ] || fetch_kernel
[ -f driver/gpiosim.ko ] || build_driver
mkdir -p root
[ -z "$archive" ] || [ -f root/gpiod2/gpiomon ] || build_gpiod2
pack_guest
# The guest's clock counts instructions, so the result does not depend on how fast or busy this computer is.
timeout 3600 qemu-system-x86_64 -icount shift=0,sleep=off -cpu max -m 1536 -nographic -no-reboot -nic none \
  -kernel "debian/boot/vmlinuz-$release" -initrd guest.cpio -append 'console=ttyS0 quiet panic=-1' \
  -virtfs local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap < /dev/null | tee console.log
grep -q '^All GPIO checks passed' console.log

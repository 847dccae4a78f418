# A ZED as a plain USB camera, without its SDK. See docs/cameras.md.
version: 1
name: zed
state_dir: state/zed

source:
  type: v4l2
  device: /dev/video0 # better: its name under /dev/v4l/by-id that ends in index0
  pixel_format: yuyv422
  size: 2560x720 # or 1344x376, 3840x1080, 4416x1242 (15 fps)
  fps: 30
  controls: false # its exposure is set through the maker's own controls
  # calibration: SN12345.conf # the factory's file for your serial number

interfaces:
  rest: { port: 8080 }

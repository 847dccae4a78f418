# Two webcams on a stiff bar. They are not in step, so depth is right only while nothing moves. See docs/cameras.md.
version: 1
name: two-webcams
state_dir: state/two-webcams

source:
  type: v4l2
  device: /dev/video0 # better: names under /dev/v4l/by-path, which follow the USB ports
  right_device: /dev/video2
  pixel_format: mjpeg
  size: 1280x720 # one view
  fps: 30
  max_skew: 0.02 # free-running cameras differ by up to half a frame

interfaces:
  rest: { port: 8080 }

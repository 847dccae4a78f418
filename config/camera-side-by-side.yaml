# A USB stereo board that sends both views in one frame, such as an ELP. See docs/cameras.md.
version: 1
name: side-by-side
state_dir: state/side-by-side

source:
  type: v4l2
  device: /dev/video0 # better: its name under /dev/v4l/by-id that ends in index0
  pixel_format: mjpeg
  size: 2560x960 # both views together
  fps: 30
  swap: false # true if covering the left lens darkens the right image
  # calibration: calibration.json # or calibrate in the running gateway

interfaces:
  rest: { port: 8080 }

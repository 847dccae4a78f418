# The infrared pair of a RealSense D400, which arrives rectified. See docs/cameras.md.
version: 1
name: realsense
state_dir: state/realsense

source:
  type: v4l2
  device: /dev/video2 # the node for which `v4l2-ctl --list-formats` shows Y8I
  pixel_format: y8i
  size: 848x480 # one view
  fps: 30
  controls: false # its exposure and projector are set through the maker's own controls
  # calibration: realsense.txt
  # Write that file with your unit's values for this size, from `rs-enumerate-devices -c`; the baseline is in mm:
  #   cam0=[427.3 0 422.4; 0 427.3 233.8; 0 0 1]
  #   cam1=[427.3 0 422.4; 0 427.3 233.8; 0 0 1]
  #   baseline=50.0
  #   width=848
  #   height=480

interfaces:
  rest: { port: 8080 }

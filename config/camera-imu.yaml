# A side-by-side camera with an IMU fixed to it, for rc_dynamics. See docs/cameras.md.
version: 1
name: imu
state_dir: state/imu

source:
  type: v4l2
  device: /dev/video0
  pixel_format: mjpeg
  size: 1280x480
  # calibration: camchain-imucam.yaml
  imu:
    device: bmi160
    rate: 200
    # Enter your own mounting, or replace it with Kalibr's two files.
    imu_from_left: { translation: [-0.03, 0, 0.01], rotation: [0, 0, 0, 1] }
    # camchain: camchain-imucam.yaml
    # noise: imu.yaml

interfaces:
  rest: { port: 8080 }

"""OpenCV's answers, as JSON, for comparison. The first argument names a function below."""
import json
import sys
import time
from pathlib import Path

import cv2
import numpy as np

STOP = (cv2.TERM_CRITERIA_EPS + cv2.TERM_CRITERIA_COUNT, 50, 1e-3)


def read_grey(path):
    return cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)


def chessboard(path):
    image = read_grey(path)
    found, corners = cv2.findChessboardCorners(image, (9, 6))
    if not found:
        sys.exit(f"no chessboard in {path}")
    return cv2.cornerSubPix(image, corners, (5, 5), (-1, -1), STOP)


def grid(square):
    return np.float32([(x * square, y * square, 0) for y in range(6) for x in range(9)])


def corners(*paths):
    return [chessboard(path).reshape(-1, 2).tolist() for path in paths]


def stereo(folder):
    cv2.setNumThreads(1)
    start = time.process_time()
    views = [[chessboard(path) for path in sorted(Path(folder).glob(side + "*.jpg"))] for side in ("left", "right")]
    detected = time.process_time()
    points, size = [grid(1)] * len(views[0]), (640, 480)
    left, right = (cv2.calibrateCamera(points, view, size, None, None)[1:3] for view in views)
    result = cv2.stereoCalibrate(points, *views, *left, *right, size, flags=cv2.CALIB_USE_INTRINSIC_GUESS)
    return {
        "rms": result[0],
        "baseline": float(np.linalg.norm(result[6])),
        "detectSeconds": detected - start,
        "solveSeconds": time.process_time() - detected,
    }


def targets(kind, fx, fy, cx, cy, *paths):
    """The target in the camera, as translation and rotation vector, in the images of the two Franka sets."""
    camera = np.float64([[fx, 0, cx], [0, fy, cy], [0, 0, 1]])
    settings = cv2.aruco.DetectorParameters_create()
    settings.cornerRefinementMethod = cv2.aruco.CORNER_REFINE_SUBPIX
    family = cv2.aruco.Dictionary_get(cv2.aruco.DICT_APRILTAG_36h11)
    poses = []
    for path in paths:
        if kind == "board":
            model, seen = grid(0.0236), chessboard(path)
        else:
            model = 0.024 * np.float32([(-1, 1, 0), (1, 1, 0), (1, -1, 0), (-1, -1, 0)])
            seen = cv2.aruco.detectMarkers(read_grey(path), family, parameters=settings)[0][0][0]
        _, rotation, translation = cv2.solvePnP(model, seen, camera, None)
        poses.append([*translation.ravel(), *rotation.ravel()])
    return poses


def park(text):
    """Park's solution for rows of robot and target pose, each as translation and rotation vector."""
    rows = np.float64(json.loads(text))
    parts = [[row[at : at + 3].copy() for row in rows] for at in (3, 0, 9, 6)]
    rotation, translation = cv2.calibrateHandEye(*parts, method=cv2.CALIB_HAND_EYE_PARK)
    return [*translation.ravel(), *cv2.Rodrigues(rotation)[0].ravel()]


def charuco_board(dictionary, share):
    return cv2.aruco.CharucoBoard_create(11, 8, 1, float(share), cv2.aruco.Dictionary_get(getattr(cv2.aruco, dictionary)))


def draw_charuco(dictionary, share, path):
    """10x7 inner corners, squares of 60 pixels, a margin of 40."""
    image = charuco_board(dictionary, share).draw((660, 480))
    return cv2.imwrite(path, cv2.copyMakeBorder(image, 40, 40, 40, 40, cv2.BORDER_CONSTANT, value=255))


def find_charuco(path):
    image, board = read_grey(path), charuco_board("DICT_4X4_250", 0.75)
    markers, ids, _ = cv2.aruco.detectMarkers(image, board.dictionary)
    _, found, numbers = cv2.aruco.interpolateCornersCharuco(markers, ids, image, board)
    return [{"id": int(number), "pixel": pixel.ravel().tolist()} for number, pixel in zip(numbers.ravel(), found)]


def row_error(calibration, folder):
    """The mean row difference of the corners, rectified by a calibration file in OpenCV's format."""
    file = cv2.FileStorage(calibration, cv2.FILE_STORAGE_READ)
    rows = [
        np.concatenate([
            cv2.undistortPoints(chessboard(path), *(file.getNode(key + n).mat() for key in "MD"),
                                R=file.getNode("R" + n).mat(), P=file.getNode("P" + n).mat())[:, 0, 1]
            for path in sorted(Path(folder).glob(side + "*.jpg"))
        ])
        for side, n in (("left", "1"), ("right", "2"))
    ]
    return float(np.abs(rows[0] - rows[1]).mean())


print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))

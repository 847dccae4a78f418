"""Finds tags or a chessboard in images with OpenCV, and prints their corners as JSON."""
import json
import sys

import cv2


def board(image):
    found, corners = cv2.findChessboardCorners(image, (9, 6))
    if not found:
        return []
    stop = (cv2.TERM_CRITERIA_EPS + cv2.TERM_CRITERIA_MAX_ITER, 50, 1e-4)
    return cv2.cornerSubPix(image, corners, (7, 7), (-1, -1), stop).reshape(-1, 2).tolist()


def tags(image):
    family = cv2.aruco.getPredefinedDictionary(cv2.aruco.DICT_APRILTAG_36h11)
    if hasattr(cv2.aruco, "ArucoDetector"):
        corners, ids, _ = cv2.aruco.ArucoDetector(family).detectMarkers(image)
    else:
        corners, ids, _ = cv2.aruco.detectMarkers(image, family)
    return {int(tag): points.reshape(-1, 2).tolist() for tag, points in zip(ids.flatten(), corners)}


find = {"board": board, "tags": tags}[sys.argv[1]]
print(json.dumps([find(cv2.imread(path, cv2.IMREAD_GRAYSCALE)) for path in sys.argv[2:]]))

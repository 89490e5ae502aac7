format: 1
extends: island
duration: 4d
logging: {period: 6h}
connections:
  link: {from: controllers, to: plant, delay: 5s}

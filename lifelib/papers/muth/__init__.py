"""Jodrá, Gómez, Jiménez-Gamero and Alba-Fernández (2017): the Power Muth distribution."""
